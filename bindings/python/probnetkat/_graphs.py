"""Graphs and demands of Python's, as texts that the library's readers take."""

import csv
import io
import json
import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol

from ._numbers import Number, exact, written
from .errors import InputError


class Graph(Protocol):
    """What is used of a networkx graph of any kind."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...
    def is_directed(self) -> bool: ...
    def is_multigraph(self) -> bool: ...


def _attributes(data: Mapping[Any, Any], reserved: Iterable[str]) -> dict[str, str]:
    known = ((str(name), value) for name, value in data.items() if value is not None)
    return {
        name: written(value) if isinstance(value, Fraction) else str(value)
        for name, value in known
        if name not in reserved
    }


def node_link(graph: Graph) -> str:
    """Node-link JSON, in which each node is named by its `str`. One node or edge is one line."""
    nodes = [{"id": str(v), **_attributes(data, ["id"])} for v, data in graph.nodes(data=True)]
    if len({node["id"] for node in nodes}) < len(nodes):
        raise InputError("two nodes of the graph have the same name as text")
    links = [
        {"source": str(a), "target": str(b), **_attributes(data, ["source", "target"])}
        for a, b, data in graph.edges(data=True)
    ]
    kind = json.dumps({"directed": graph.is_directed(), "multigraph": graph.is_multigraph()})
    node_lines, link_lines = (",\n".join(map(json.dumps, rows)) for rows in (nodes, links))
    return f'{kind[:-1]}, "nodes": [\n{node_lines}], "links": [\n{link_lines}]}}'


def _amount(amount: Number) -> str:
    """A number as a fraction, which reads the same under either decimal mark."""
    finite = isinstance(amount, float | Decimal) and math.isfinite(amount)
    return written(exact(amount) if finite else amount)


def demand_list(demands: Mapping[tuple[Hashable, Hashable], Number]) -> str:
    text = io.StringIO()
    rows = [(str(a), str(b), _amount(amount)) for (a, b), amount in demands.items()]
    csv.writer(text).writerows([("source", "destination", "amount"), *rows])
    return text.getvalue()
