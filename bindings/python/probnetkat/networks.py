"""Routing schemes on real topologies, as `pnk net` measures them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from ._arguments import Description, Routing, Text
from ._graphs import Graph, demand_list, node_link
from ._native import Net
from ._numbers import Number, fraction, optional, written
from ._session import answer, remark, runner
from .certificates import Certificate
from .figures import Analysis, Failures, Figures, Hazards, Matrix, Scenario, Series, by_link
from .programs import Program, as_model

#: The built-in routing schemes.
SCHEMES = ("spf", "ecmp", "ksp", "multi", "raecke", "walk")

#: A switch is known by its `str`.
Link = tuple[Hashable, Hashable]

#: The amount for each (source, destination).
Amounts = Mapping[Any, Number]
File = str | PathLike[str]

#: Demands by label or in a list, or a file or a folder of them.
Matrices = Mapping[Any, Amounts] | Iterable[Amounts | File] | File


class Network:
    """A topology, the demands on it, and what fails.

    >>> Network("ring:4", {("s1", "s3"): 1}, loss="10%").analyse("walk").limit.throughput
    Fraction(81, 119)
    """

    def __init__(
        self,
        topology: Graph | File,
        demands: Amounts | File | None = None,
        *,
        hosts: File | None = None,
        row: int | None = None,
        decimal: Literal["point", "comma"] | None = None,
        weight: str | None = None,
        unit: str | None = None,
        capacity: Number | None = None,
        latency: bool = False,
        delay: Number | None = None,
        loss: Number | None = None,
        fail: Iterable[Link] = (),
        fail_directed: Iterable[Link] = (),
        fail_nodes: Iterable[Hashable] = (),
        reroute: bool = False,
        failover: Number | None = None,
        backup: Literal["none", "near", "any"] = "any",
    ) -> None:
        """Builds the network.

        Args:
            topology: a networkx graph; a file; `"abilene"` or `"4cycle"`, which have demands of
                their own; or a generator such as `"ring:4"`, `"grid:3x3"` or `"fattree:4"`.
            demands: the amount for each (source, destination), or a file. The default is 1
                between all pairs of endpoints.
            hosts: the file that gives the order of the rows in YATES demands.
            row: which matrix of the demand file to take, from 1.
            decimal: the decimal mark of demand files, where amounts such as 1,250 leave it open.
            weight: the attribute by which distance is measured, or `"1/capacity"`. The default is
                the hop count.
            unit: the unit of the demands, such as `"Mbps"`.
            capacity: that of each link which has none, such as `"10Gbps"`.
            latency: also find the mean latency, from delays, lengths or coordinates.
            delay: that of each link which has none of those, such as `"2ms"`. It implies `latency`.
            loss: the probability with which each link drops a packet.
            fail: pairs of switches between which everything is dropped.
            fail_directed: the same, in one direction only.
            fail_nodes: switches that drop everything.
            reroute: compute the routes without what has failed.
            failover: let each switch avoid its links that are down, each with this probability.
            backup: the links that it may then take, when all of the scheme's next hops are down.
        """
        named, source = _topology(topology)
        self._description = Description(
            named=named,
            topology=source,
            weight=weight,
            demands=None if demands is None else _demands("<demands>", demands),
            series=None,
            hosts=None if hosts is None else Path(hosts),
            row=row,
            decimal=decimal,
            unit=unit,
            capacity=None if capacity is None else written(capacity),
            latency=latency or delay is not None,
            delay=None if delay is None else written(delay),
            loss=None if loss is None else written(loss),
            fail=_links(fail),
            fail_directed=_links(fail_directed),
            fail_nodes=[fail_nodes] if isinstance(fail_nodes, str) else list(map(str, fail_nodes)),
            reroute=reroute,
            failover=None if failover is None else written(failover),
            backup=backup,
        )
        self._net, self._remarks = Net.build(runner(), self._description)
        remark(self._remarks)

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
        certificate, offered = Certificate._of(data), by_link(data["offered"], links)
        return Analysis(routing.name, limit, approximants, data["map"], certificate, offered)

    def series(
        self,
        matrices: Matrices,
        scheme: str | Program = "ecmp",
        *,
        k: int = 2,
        seed: int = 0,
        trees: int = 64,
        throughput_only: bool = False,
    ) -> Series:
        """The figures for each of `matrices`, in place of the network's own demands.

        They are a mapping from labels to demands, a list of demands, or a file or a folder, of
        which every matrix is taken. The routes are found once for all of them.

        >>> day = {"noon": {("s1", "s3"): 8}, "night": {("s1", "s2"): 1}}
        >>> [(m.label, m.limit.max_load) for m in Network("ring:4").series(day).matrices]
        [('noon', Fraction(4, 1)), ('night', Fraction(1, 1))]
        """
        texts, labels = _series(matrices)
        description = replace(self._description, demands=None, row=None, series=texts)
        net, remarks = Net.build(runner(), description)
        remark(text for text in remarks if text not in self._remarks)
        routing, links = _routing(scheme, k, seed, trees), self.links
        data = answer(net.series(runner(), routing, throughput_only))
        found = [
            Matrix(labels.get(name, name), fraction(total), Figures._of(figures, links))
            for name, total, figures in data["matrices"]
        ]
        return Series(routing.name, found, data["plot"])

    def sweep(
        self,
        most: int,
        scheme: str | Program = "ecmp",
        *,
        nodes: bool = False,
        k: int = 2,
        seed: int = 0,
        trees: int = 64,
        throughput_only: bool = False,
    ) -> Failures:
        """The figures under every set of up to `most` failed links, or switches if `nodes` is set.

        >>> worst = Network("ring:4", {("s1", "s2"): 1}).sweep(1).scenarios[0]
        >>> worst.failed_links, worst.limit.throughput
        ([('s1', 's2')], Fraction(0, 1))
        """
        routing, links = _routing(scheme, k, seed, trees), self.links
        data = answer(self._net.sweep(runner(), routing, most, nodes, throughput_only))
        found = [
            Scenario(
                _links(failed),
                switches,
                Figures._of(figures, links),
                None if busiest is None else links[busiest],
            )
            for failed, switches, figures, busiest in data["scenarios"]
        ]
        return Failures(routing.name, found, data["plot"])

    def hazards(
        self, scheme: str | Program = "ecmp", *, k: int = 2, seed: int = 0, trees: int = 64
    ) -> Hazards:
        """The demands that can loop or never arrive under `scheme`, and how likely that is."""
        data = answer(self._net.hazards(runner(), _routing(scheme, k, seed, trees)))
        loops = {(source, target): route for source, target, route in data["loops"]}
        holes, undelivered = _links(data["black_holes"]), fraction(data["undelivered"])
        return Hazards(loops, holes, optional(data["revisit"]), undelivered)

    def optimum(self) -> float:
        """An approximation of the least `max_congestion` that any routing has without loss.

        Unless every link has a capacity, it is the least `max_load`. It comes from a floating-point
        linear program, and is neither exact nor certified.
        """
        return self._net.optimum(runner())

    def program(
        self, scheme: str | Program = "ecmp", *, k: int = 2, seed: int = 0, trees: int = 64
    ) -> Program:
        """The whole network under `scheme` as one program, of which any question can be asked."""
        return Program._of(self._net.program(runner(), _routing(scheme, k, seed, trees)))

    def __repr__(self) -> str:
        return f"<Network of {len(self.switches)} switches and {len(self.links)} links>"

    def _repr_svg_(self) -> str | None:
        return self._net.map(runner())


def _topology(topology: Graph | File) -> tuple[str | None, Text | None]:
    if isinstance(topology, str) and re.fullmatch(r"abilene|4cycle|[a-z]{2,}:[^\\/]*", topology):
        return topology, None
    if isinstance(topology, str | PathLike):
        return None, Path(topology)
    return None, ("<graph>", node_link(topology))


def _demands(name: str, demands: Amounts | File) -> Text:
    return (name, demand_list(demands)) if isinstance(demands, Mapping) else Path(demands)


def _series(
    matrices: Matrices,
) -> tuple[list[Text], dict[str, Hashable]]:
    """The text or file of each matrix, and the label for the name of each text."""
    if isinstance(matrices, str | PathLike):
        return [Path(matrices)], {}
    given = list(matrices.items() if isinstance(matrices, Mapping) else enumerate(matrices))
    if not all(isinstance(matrix, Mapping | str | PathLike) for _, matrix in given):
        raise TypeError('give several matrices, such as [{("s1", "s2"): 1}, {("s1", "s2"): 2}]')
    labels = {f"<matrix {place}>": label for place, (label, _) in enumerate(given)}
    return [_demands(name, matrix) for name, (_, matrix) in zip(labels, given, strict=True)], labels


def _links(links: Iterable[Link]) -> list[tuple[str, str]]:
    pairs = list(links)
    if any(isinstance(pair, str) for pair in pairs):
        raise TypeError('give a list of pairs, such as [("s1", "s2")]')
    return [(str(a), str(b)) for a, b in pairs]


def _routing(scheme: str | Program, k: int, seed: int, trees: int) -> Routing:
    if isinstance(scheme, Program):
        return Routing("custom", as_model(scheme), k, seed, trees)
    return Routing(scheme, None, k, seed, trees)
