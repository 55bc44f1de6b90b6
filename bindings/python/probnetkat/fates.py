"""Forwarding loops and black holes in any program."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from . import _display, _native
from ._arguments import Asked, names
from ._numbers import fraction, optional
from ._session import answer, runner
from .certificates import Certificate
from .programs import ProgramLike, as_model
from .values import History, Packet, SetLike, Value, input_text


@dataclass(frozen=True)
class Fate:
    """What becomes of one packet. A probability that was too hard to find is None."""

    packet: Packet
    #: Its fields whose value stands for all that the program does not mention.
    others: list[str]
    #: The probability that the program outputs nothing.
    undelivered: Fraction | None
    #: The probability that some history comes back to a switch that it has left.
    revisit: Fraction | None
    #: The same in the approximants, from n = 0 on.
    approximants: list[Fraction]
    #: Such a history, up to its first revisit, if there is one.
    witness: History | None = field(repr=False)
    #: The switches of that history, oldest first.
    route: list[Value] | None

    @classmethod
    def _of(cls, data: dict[str, Any]) -> Fate:
        return cls(
            Packet(data["packet"]),
            data["others"],
            optional(data["undelivered"]),
            optional(data["revisit"]),
            [fraction(row["revisit"]) for row in data["approximants"]],
            None if data["witness"] is None else History(data["witness"]),
            data["route"],
        )


@dataclass(frozen=True)
class Loops:
    """What becomes of each packet. As a `bool`, it says whether one can revisit a switch."""

    fates: list[Fate]
    certificate: Certificate | None = field(repr=False)

    def __bool__(self) -> bool:
        return any(fate.witness is not None for fate in self.fates)

    def _repr_html_(self) -> str:
        def row(fate: Fate) -> list[object]:
            packet = _display.code(Packet({**fate.packet, **dict.fromkeys(fate.others, "*")}))
            return [packet, fate.undelivered, fate.revisit, " → ".join(map(str, fate.route or []))]

        head = ["packet", "undelivered", "revisit", "witness"]
        return _display.table(head, map(row, self.fates), len(self.fates))


def loops(
    program: ProgramLike,
    input: SetLike | None = None,
    *,
    wildcards: str | Iterable[str] = (),
    switch: str = "sw",
    n: int | None = None,
    certify: bool = False,
) -> Loops:
    """Follows each packet of `input` on its own: can it come back to a switch, or be lost?

    The fields in `wildcards` take each value that the program mentions, and one other. `switch` is
    the field that holds a packet's switch, and `n` adds the approximants 0 to n.

    >>> [fate] = loops("dup; sw<-2; dup; (sw<-1 +[1/3] sw<-3); dup", "sw=1").fates
    >>> fate.revisit, fate.route
    (Fraction(1, 3), [1, 2, 1])
    """
    asked = Asked(as_model(program), input_text(input), n=n, certify=certify)
    data = answer(_native.loops(runner(), asked, switch, names(wildcards)))
    return Loops(list(map(Fate._of, data["packets"])), Certificate._of(data))
