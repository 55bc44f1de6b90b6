"""What is found of a network."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from . import _display
from ._numbers import fraction, optional
from .certificates import Certificate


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
        loads = by_link(data["loads"], links)
        hops, latency, peak, congestion = (optional(data[name]) for name in _NAMES[1:])
        return cls(fraction(data["throughput"]), hops, latency, peak, congestion, loads)

    def _repr_html_(self) -> str:
        return _table([], [([], self)])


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
    #: All traffic from one switch to the next, delivered or not; `math.inf` if it circles for ever.
    offered: dict[tuple[str, str], Fraction | float] = field(repr=False, default_factory=dict)

    def _repr_html_(self) -> str:
        plots = [
            _display.convergence(name, [getattr(f, name) for f in self.approximants], limit)
            for name in ("throughput", "max_load")
            if (limit := getattr(self.limit, name)) is not None
        ]
        title = _display.paragraph(f"{self.scheme}, in the limit:")
        return f"{title}{self.limit._repr_html_()}<div>{''.join(plots)}</div>{self.map or ''}"


@dataclass(frozen=True)
class Matrix:
    """One matrix of a series."""

    #: Its key, its place in a list from 0, or the name or the time that its file gives it.
    label: Hashable
    total_demand: Fraction
    limit: Figures


@dataclass(frozen=True)
class Series:
    """A network under one scheme, for each of a series of matrices."""

    scheme: str
    #: In their order. One without traffic is left out.
    matrices: list[Matrix] = field(repr=False)
    #: Each figure along the series, as SVG.
    plot: str = field(repr=False)

    def _repr_html_(self) -> str:
        rows = [([m.label, m.total_demand], m.limit) for m in self.matrices]
        return self.plot + _table(["matrix", "total_demand"], rows)


@dataclass(frozen=True)
class Scenario:
    """One set of failures, as `Network` takes it in `fail` and `fail_nodes`."""

    failed_links: list[tuple[str, str]]
    failed_switches: list[str]
    #: Without the loads of single links.
    limit: Figures
    #: The link with the largest congestion or load.
    busiest: tuple[str, str] | None


@dataclass(frozen=True)
class Failures:
    """A network under one scheme, for every set of a few failures."""

    scheme: str
    #: The least throughput first, and among equals the largest congestion or load.
    scenarios: list[Scenario] = field(repr=False)
    #: Each figure along those, as SVG.
    plot: str = field(repr=False)

    def _repr_html_(self) -> str:
        def failed(scenario: Scenario) -> str:
            links = [" – ".join(link) for link in scenario.failed_links]
            return "; ".join(links + scenario.failed_switches) or "(none)"

        return self.plot + _table(["failed"], [([failed(s)], s.limit) for s in self.scenarios])


@dataclass(frozen=True)
class Hazards:
    """The forwarding loops and black holes of a scheme."""

    #: For each (source, destination) that can loop, a route up to the first switch that repeats.
    loops: dict[tuple[str, str], list[str]]
    #: The demands of which nothing is ever delivered.
    black_holes: list[tuple[str, str]]
    #: The share of all demand that revisits a switch, or None if it was too hard to find.
    revisit: Fraction | None
    #: The share that never arrives.
    undelivered: Fraction

    def _repr_html_(self) -> str:
        shares = _display.table(["revisit", "undelivered"], [[self.revisit, self.undelivered]], 1)
        rows = [(*pair, "black hole") for pair in self.black_holes]
        rows += [(*pair, f"loop: {' → '.join(route)}") for pair, route in self.loops.items()]
        return shares + (_display.table(["from", "to", "hazard"], rows, len(rows)) if rows else "")


def _table(head: Sequence[str], rows: Sequence[tuple[Sequence[object], Figures]]) -> str:
    """Each row's own cells, and then the figures that any row has."""
    names = [name for name in _NAMES if any(getattr(f, name) is not None for _, f in rows)]
    cells = ([*own, *(getattr(figures, name) for name in names)] for own, figures in rows)
    return _display.table([*head, *names], cells, len(rows))


def by_link(amounts: Sequence[Any], links: list[tuple[str, str]]) -> dict[tuple[str, str], Any]:
    """The amount from each switch to the next, with parallel links added up. None is infinite."""
    sums: dict[tuple[str, str], Fraction | float] = {}
    for link, amount in zip(links, amounts, strict=False):
        before = sums.get(link, Fraction(0))
        sums[link] = math.inf if amount is None or before == math.inf else before + fraction(amount)
    return sums
