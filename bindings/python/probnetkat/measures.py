"""The Scott order, restriction, and the transform between Scott and Cantor open sets.

Each function takes a `Distribution`, or a program that it runs on `input`.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from . import _display, _native
from ._arguments import Asked
from ._numbers import fraction, shown
from ._session import answer, runner
from .certificates import Certificate
from .programs import ProgramLike, as_model
from .values import (
    Distribution,
    History,
    HistorySet,
    Input,
    SetLike,
    input_text,
    semantics_label,
    set_json,
)

MeasureLike = Distribution | ProgramLike


def _asked(
    measure: MeasureLike, input: Input, n: int | None, max_len: int | None, certify: bool
) -> Asked:
    """A distribution is what `skip` makes of it."""
    if isinstance(measure, Distribution):
        measure, input = "skip", measure
    return Asked(as_model(measure), input_text(input), None, n, max_len, certify)


def _label(measure: MeasureLike, n: int | None, max_len: int | None = None) -> str:
    own = measure.label if isinstance(measure, Distribution) else ""
    return own or semantics_label(n, max_len)


class Move(NamedTuple):
    """Mass that a coupling carries from a set to a superset."""

    source: HistorySet
    target: HistorySet
    mass: Fraction


@dataclass(frozen=True)
class Order:
    """Whether μ ⊑ ν, and why. As a `bool` it is `holds`."""

    holds: bool
    #: If it holds, the moves that turn μ into ν.
    coupling: list[Move]
    #: If not, the generators of a Scott-open set to which μ gives more than ν does.
    open: list[HistorySet]
    #: What μ and ν give to that set.
    masses: tuple[Fraction, Fraction] | None
    #: Says so if an approximant or a restriction was compared.
    label: str
    certificate: Certificate | None = field(repr=False)

    def __bool__(self) -> bool:
        return self.holds

    def _repr_html_(self) -> str:
        label = self.label and _display.paragraph(self.label)
        if self.masses is not None:
            left, right = map(shown, self.masses)
            union = " ∪ ".join(f"B{a!r}" for a in self.open)
            reason = f"left ⋢ right: left gives {left} and right {right} to the open set"
            return label + _display.paragraph(reason) + _display.code(union)
        rows = ((p, _display.code(repr(a)), _display.code(repr(c))) for a, c, p in self.coupling)
        reason = _display.paragraph("left ⊑ right: this coupling moves mass only to supersets")
        return label + reason + _display.table(["mass", "from", "to"], rows, len(self.coupling))


def order(
    left: MeasureLike,
    right: MeasureLike,
    input: Input = None,
    *,
    n: int | None = None,
    max_len: int | None = None,
    certify: bool = False,
) -> Order:
    """Decides `left` ⊑ `right` in the Scott order. For programs on all inputs, see `compare`.

    >>> order("f<-1 + f<-2", "(f<-1 & f<-2) + drop").masses
    (Fraction(1, 1), Fraction(1, 2))
    """
    mu, nu = (_asked(measure, input, n, max_len, certify) for measure in (left, right))
    data = answer(_native.order(runner(), mu, nu))
    masses = data.get("masses")
    return Order(
        masses is None,
        [
            Move(HistorySet(move["from"]), HistorySet(move["to"]), fraction(move["p"]))
            for move in data.get("coupling", [])
        ],
        list(map(HistorySet, data.get("open", []))),
        masses and (fraction(masses[0]), fraction(masses[1])),
        _label(left, n, max_len) or _label(right, n, max_len),
        Certificate._of(data),
    )


def restrict(
    measure: MeasureLike,
    to: SetLike,
    input: Input = None,
    *,
    n: int | None = None,
    certify: bool = False,
) -> Distribution:
    """μ|b, the distribution of `a ∩ to`. It is exact even if a program's output is continuous.

    >>> restrict("(f<-1 + f<-2); (dup; (f<-1 + f<-2))*", "[f=2]::[f=1]")
    3/4  {}
    1/4  {[f=2]::[f=1]}
    """
    asked = _asked(measure, input, n, None, certify)
    data = answer(_native.view(runner(), asked, json.dumps(set_json(to)), False))
    return Distribution._of(data, _label(measure, n))


@dataclass(frozen=True)
class Transform:
    """The mass of the basic open sets, for each subset a of a basis b."""

    basis: list[History]
    #: μ(B_a): the probability that all of a is output.
    scott: dict[HistorySet, Fraction]
    #: μ(A_ab): the probability that all of a is output, and nothing else of b.
    cantor: dict[HistorySet, Fraction]
    #: Says so if μ is an approximant or a restriction.
    label: str
    certificate: Certificate | None = field(repr=False)

    def _repr_html_(self) -> str:
        rows = ((_display.code(repr(a)), x, self.cantor[a]) for a, x in self.scott.items())
        label = self.label and _display.paragraph(self.label)
        return label + _display.table(["a", "μ(B_a)", "μ(A_ab)"], rows, len(self.scott))


def transform(
    measure: MeasureLike,
    basis: SetLike,
    input: Input = None,
    *,
    n: int | None = None,
    certify: bool = False,
) -> Transform:
    """The mass of each basic Scott-open and Cantor-open set over `basis`.

    >>> transform("(f<-1 + drop) & (f<-2 + drop)", "[f=1], [f=2]").scott[HistorySet("[f=1]")]
    Fraction(1, 2)
    """
    asked = _asked(measure, input, n, None, certify)
    data = answer(_native.view(runner(), asked, json.dumps(set_json(basis)), True))
    histories = list(map(History, data["basis"]))
    subsets = [
        HistorySet(h for i, h in enumerate(histories) if index >> i & 1)
        for index in range(2 ** len(histories))
    ]
    scott, cantor = (
        dict(zip(subsets, map(fraction, data[key]), strict=True)) for key in ("scott", "cantor")
    )
    return Transform(histories, scott, cantor, _label(measure, n), Certificate._of(data))
