"""Packets, histories, their sets, and distributions on those sets."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import groupby
from numbers import Integral
from typing import Any

from . import _display, _native
from ._numbers import Number, exact, fraction, written
from ._session import remark, runner
from .certificates import Certificate

#: A natural number, a name such as `"h1"`, or an IPv4 address.
Value = int | str


class Packet(Mapping[str, Value]):
    """The values of fields. A field that is not given is 0, and is not listed."""

    def __init__(self, fields: Mapping[str, Value] | None = None, /, **more: Value) -> None:
        given = sorted({**(fields or {}), **more}.items())
        self._fields = {f: int(v) if isinstance(v, Integral) else v for f, v in given if v != 0}

    def __getitem__(self, field: str) -> Value:
        return self._fields.get(field, 0)

    def __contains__(self, field: object) -> bool:
        return field in self._fields

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __hash__(self) -> int:
        return hash(tuple(self._fields.items()))

    def __repr__(self) -> str:
        return f"[{', '.join(f'{field}={value}' for field, value in self._fields.items())}]"


class History(tuple[Packet, ...]):
    """A packet and its recorded past, newest first."""

    def __new__(cls, packets: Iterable[Mapping[str, Value]]) -> History:  # noqa: PYI034 (`Self` needs Python 3.11)
        return super().__new__(cls, map(Packet, packets))

    @property
    def head(self) -> Packet:
        """The packet as it is now."""
        return self[0]

    def path(self, field: str = "sw") -> list[Value]:
        """The values that `field` took, oldest first and without repeats."""
        return [value for value, _ in groupby(packet[field] for packet in reversed(self))]

    def __repr__(self) -> str:
        return "::".join(map(repr, self))


class HistorySet(frozenset[History]):
    """The input or the output of one run.

    >>> HistorySet("[f=2]::[f=1], [f=3]") == HistorySet([[{"f": 2}, {"f": 1}], {"f": 3}])
    True
    """

    def __new__(cls, histories: SetLike = ()) -> HistorySet:  # noqa: PYI034 (`Self` needs Python 3.11)
        return super().__new__(cls, history_list(histories))

    def __repr__(self) -> str:
        return f"{{{', '.join(map(repr, sorted(self, key=lambda h: (len(h), repr(h)))))}}}"


#: A set's text, one packet or history, or any number of packets and histories.
SetLike = str | Mapping[str, Value] | Iterable[Mapping[str, Value] | Iterable[Mapping[str, Value]]]


def _set_text(text: str) -> str:
    """The text, after a warning if it looks like a packet and is not one."""
    remark(filter(None, [_native.set_warning(text)]))
    return text


def history_list(histories: SetLike) -> list[History]:
    """The histories of a set, in the order written."""
    if isinstance(histories, str):
        return list(map(History, json.loads(_native.histories(runner(), _set_text(histories)))))
    members = [histories] if isinstance(histories, Mapping | History) else histories
    return [History([member] if isinstance(member, Mapping) else member) for member in members]


def set_json(histories: SetLike) -> list[list[dict[str, Value]]]:
    return [[dict(packet) for packet in history] for history in history_list(histories)]


class Distribution(Mapping[HistorySet, Fraction]):
    """Exact probabilities of sets of histories. A set that is no outcome has probability 0.

    >>> mu = Distribution("1/3: {[f=1]}, 2/3: {}")
    >>> mu["[f=1]"], mu["[f=2]"], mu.expect(len)
    (Fraction(1, 3), Fraction(0, 1), Fraction(1, 3))
    """

    #: Its certificate, if one was asked for.
    certificate: Certificate | None = None
    #: Says so if it is an approximant or a restriction, and not the whole exact limit.
    label: str = ""

    def __init__(self, outcomes: str | Iterable[tuple[SetLike, Number]]) -> None:
        """Reads a distribution's text, or pairs of a set and its weight. They must sum to 1."""
        if isinstance(outcomes, Mapping):
            outcomes = outcomes.items()
        text = outcomes if isinstance(outcomes, str) else _dist_json(outcomes)
        self._fill(json.loads(_native.read_distribution(runner(), text)))

    def _fill(self, rows: list[dict[str, Any]]) -> None:
        self._weights = {HistorySet(row["set"]): fraction(row["p"]) for row in rows}

    @classmethod
    def _of(cls, data: dict[str, Any], label: str) -> Distribution:
        dist = cls.__new__(cls)
        dist._fill(data["dist"])
        dist.certificate, dist.label = Certificate._of(data), label
        return dist

    def __getitem__(self, outcome: SetLike) -> Fraction:
        known = outcome if isinstance(outcome, HistorySet) else HistorySet(outcome)
        return self._weights.get(known, Fraction(0))

    def __contains__(self, outcome: Any) -> bool:
        return self[outcome] > 0

    def __iter__(self) -> Iterator[HistorySet]:
        return iter(self._weights)

    def __len__(self) -> int:
        return len(self._weights)

    def expect(self, function: Callable[[HistorySet], Fraction | int]) -> Fraction:
        """The expected value of `function`, which is a probability if that gives a `bool`."""
        return sum((p * function(outcome) for outcome, p in self.items()), Fraction(0))

    def __repr__(self) -> str:
        lines = [f"{written(p)}  {outcome!r}" for outcome, p in self.items()]
        return "\n".join([self.label, *lines] if self.label else lines)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        rows = ((_display.code(repr(a)), p, _display.bar(p)) for a, p in self.items())
        label = self.label and _display.paragraph(self.label)
        return label + _display.table(["outcome", "probability", ""], rows, len(self))


def _dist_json(outcomes: Iterable[tuple[SetLike, Number]]) -> str:
    return json.dumps([{"p": written(exact(p)), "set": set_json(a)} for a, p in outcomes])


#: A set, a distribution on sets, or the text of either. None is one packet whose fields are all 0.
Input = SetLike | Distribution | None


def input_text(value: Input) -> str | None:
    if value is None or isinstance(value, str):
        return value and _set_text(value)
    if isinstance(value, Distribution):
        return _dist_json(value.items())
    return json.dumps(set_json(value))


def semantics_label(n: int | None, max_len: int | None) -> str:
    """What keeps a result from being the whole exact limit, if anything does."""
    parts = [] if n is None else [f"approximant n = {n}"]
    parts += [] if max_len is None else [f"restricted to histories of length at most {max_len}"]
    return ", ".join(parts)
