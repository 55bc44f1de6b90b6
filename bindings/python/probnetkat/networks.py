"""Routing schemes on real topologies, as `pnk net` measures them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

from . import _display
from ._arguments import Description, Routing, Text
from ._graphs import Graph, demand_list, node_link
from ._native import Net
from ._numbers import Number, fraction, optional, written
from ._session import answer, remark, runner
from .certificates import Certificate
from .programs import Program, as_model

#: The built-in routing schemes.
SCHEMES = ("spf", "ecmp", "ksp", "multi", "raecke", "walk")

#: A switch is known by its `str`.
Link = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class Figures:
    """The exact figures of one output distribution. One that is not known is None."""

    #: The delivered share of all demand.
    throughput: Fraction
    #: The mean number of links of a delivered packet.
    mean_hops: Fraction | None
    #: Its mean delay in milliseconds, if the network was made with `latency=True`.
    mean_latency: Fraction | None
    #: The largest load of any one link.
    max_load: Fraction | None
    #: The largest load / capacity, if every link has a capacity.
    max_congestion: Fraction | None
    #: The delivered traffic from one switch to the next. Parallel links are added up.
    loads: dict[tuple[str, str], Fraction] = field(repr=False)

    @classmethod
    def _of(cls, data: dict[str, Any], links: list[tuple[str, str]]) -> Figures:
        loads: dict[tuple[str, str], Fraction] = {}
        for link, load in zip(links, data["loads"], strict=False):
            loads[link] = loads.get(link, Fraction(0)) + fraction(load)
        hops, latency, peak, congestion = (optional(data[name]) for name in _NAMES[1:])
        return cls(fraction(data["throughput"]), hops, latency, peak, congestion, loads)

    def _repr_html_(self) -> str:
        names = [name for name in _NAMES if getattr(self, name) is not None]
        return _display.table(names, [[getattr(self, name) for name in names]], 1)


_NAMES = ("throughput", "mean_hops", "mean_latency", "max_load", "max_congestion")


@dataclass(frozen=True)
class Analysis:
    """A network under one scheme."""

    scheme: str
    limit: Figures
    #: From n = 0 on. Approximant n delivers over at most n links.
    approximants: list[Figures] = field(repr=False)
    #: The loads in the limit as SVG, for a network of at most 100 switches.
    map: str | None = field(repr=False)
    certificate: Certificate | None = field(repr=False)

    def _repr_html_(self) -> str:
        plots = [
            _display.convergence(name, [getattr(f, name) for f in self.approximants], limit)
            for name in ("throughput", "max_load")
            if (limit := getattr(self.limit, name)) is not None
        ]
        title = _display.paragraph(f"{self.scheme}, in the limit:")
        return f"{title}{self.limit._repr_html_()}<div>{''.join(plots)}</div>{self.map or ''}"


class Network:
    """A topology, the demands on it, and what fails.

    >>> Network("ring:4", {("s1", "s3"): 1}, loss="10%").analyse("walk").limit.throughput
    Fraction(81, 119)
    """

    def __init__(
        self,
        topology: Graph | str | PathLike[str],
        demands: Mapping[Any, Number] | str | PathLike[str] | None = None,
        *,
        weight: str | None = None,
        unit: str | None = None,
        capacity: Number | None = None,
        latency: bool = False,
        loss: Number | None = None,
        fail: Iterable[Link] = (),
        fail_directed: Iterable[Link] = (),
        fail_nodes: Iterable[Hashable] = (),
        reroute: bool = False,
        failover: Number | None = None,
    ) -> None:
        """Builds the network.

        Args:
            topology: a networkx graph; a file; `"abilene"` or `"4cycle"`, which have demands of
                their own; or a generator such as `"ring:4"`, `"grid:3x3"` or `"fattree:4"`.
            demands: the amount for each (source, destination), or a file. The default is 1
                between all pairs of endpoints.
            weight: the attribute by which distance is measured. The default is the hop count.
            unit: the unit of the demands, such as `"Mbps"`.
            capacity: that of each link which has none, such as `"10Gbps"`.
            latency: also find the mean latency, from delays, lengths or coordinates.
            loss: the probability with which each link drops a packet.
            fail: pairs of switches between which everything is dropped.
            fail_directed: the same, in one direction only.
            fail_nodes: switches that drop everything.
            reroute: compute the routes without what has failed.
            failover: let each switch avoid its links that are down, each with this probability.
        """
        named, source = _topology(topology)
        description = Description(
            named=named,
            topology=source,
            weight=weight,
            demands=_demands(demands),
            unit=unit,
            capacity=None if capacity is None else written(capacity),
            latency=latency,
            loss=None if loss is None else written(loss),
            fail=_links(fail),
            fail_directed=_links(fail_directed),
            fail_nodes=[fail_nodes] if isinstance(fail_nodes, str) else list(map(str, fail_nodes)),
            reroute=reroute,
            failover=None if failover is None else written(failover),
        )
        self._net, remarks = Net.build(runner(), description)
        remark(remarks)

    @property
    def switches(self) -> list[str]:
        """Their names, in the order that breaks ties."""
        return self._net.switches()

    @property
    def links(self) -> list[tuple[str, str]]:
        """The ends of each link. A link is one direction between two switches."""
        return self._net.links()

    def analyse(
        self,
        scheme: str | Program = "ecmp",
        *,
        n: int | None = None,
        k: int = 2,
        seed: int = 0,
        trees: int = 64,
        throughput_only: bool = False,
        certify: bool = False,
    ) -> Analysis:
        """The exact figures in the limit, and in the approximants 0 to `n` if that is given.

        `scheme` is one of `SCHEMES`, or a program that sets `pt` by `sw`, `dst` and `src`. `k` is
        for `ksp` and `multi`, and `seed` and `trees` are for `raecke`.
        """
        routing, links = _routing(scheme, k, seed, trees), self.links
        data = answer(self._net.analyse(runner(), routing, n, throughput_only, certify))
        approximants = [Figures._of(figures, links) for figures in data["approximants"]]
        limit = Figures._of(data["limit"], links)
        return Analysis(routing.name, limit, approximants, data["map"], Certificate._of(data))

    def program(
        self, scheme: str | Program = "ecmp", *, k: int = 2, seed: int = 0, trees: int = 64
    ) -> Program:
        """The whole network under `scheme` as one program, of which any question can be asked."""
        return Program._of(self._net.program(runner(), _routing(scheme, k, seed, trees)))

    def __repr__(self) -> str:
        return f"<Network of {len(self.switches)} switches and {len(self.links)} links>"

    def _repr_svg_(self) -> str | None:
        return self._net.map(runner())


def _topology(topology: Graph | str | PathLike[str]) -> tuple[str | None, Text | None]:
    if isinstance(topology, str) and re.fullmatch(r"abilene|4cycle|[a-z]{2,}:[^\\/]*", topology):
        return topology, None
    if isinstance(topology, str | PathLike):
        return None, Path(topology)
    return None, ("<graph>", node_link(topology))


def _demands(demands: Mapping[Any, Number] | str | PathLike[str] | None) -> Text | None:
    if isinstance(demands, Mapping):
        return "<demands>", demand_list(demands)
    return None if demands is None else Path(demands)


def _links(links: Iterable[Link]) -> list[tuple[str, str]]:
    pairs = list(links)
    if any(isinstance(pair, str) for pair in pairs):
        raise TypeError('give a list of pairs, such as [("s1", "s2")]')
    return [(str(a), str(b)) for a, b in pairs]


def _routing(scheme: str | Program, k: int, seed: int, trees: int) -> Routing:
    if isinstance(scheme, Program):
        return Routing("custom", as_model(scheme), k, seed, trees)
    return Routing(scheme, None, k, seed, trees)
