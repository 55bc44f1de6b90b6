"""Claims about all inputs: comparisons of two programs, and theorems."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NoReturn

from . import _display, _native
from ._arguments import Pair, names
from ._numbers import fraction
from ._session import answer, runner
from .certificates import Certificate
from .programs import ProgramLike, as_model
from .values import HistorySet


@dataclass(frozen=True)
class Witness:
    """An input, and an open set that is more likely under one program than under the other."""

    input: HistorySet
    #: The output is in the open set if it includes one of these.
    open: list[HistorySet]
    #: The probability of that under the left program.
    left: Fraction
    #: The same under the right one.
    right: Fraction

    @classmethod
    def _of(cls, data: dict[str, Any] | None) -> Witness | None:
        if data is None:
            return None
        sets = list(map(HistorySet, data["open"]))
        return cls(HistorySet(data["input"]), sets, fraction(data["left"]), fraction(data["right"]))


@dataclass(frozen=True, repr=False)
class Comparison:
    """How two programs compare. It is no `bool`: read `relation`, `below` or `above`."""

    #: How the left one stands to the right one, in the scope that was asked for.
    relation: Literal["equal", "below", "above", "incomparable", "undecided"]
    #: Whether left ⊑ right for histories of every length; None if that is not known.
    below: bool | None
    #: The same for right ⊑ left.
    above: bool | None
    not_below: Witness | None
    not_above: Witness | None
    #: What `pnk compare` prints.
    text: str
    certificate: Certificate | None

    def __bool__(self) -> NoReturn:
        raise TypeError('a comparison is not true or false; test `.relation == "equal"`')

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return _display.block(self.text)


def compare(
    left: ProgramLike,
    right: ProgramLike,
    *,
    per_packet: bool = False,
    max_len: int | None = None,
    modulo: str | Iterable[str] = (),
    certify: bool = False,
) -> Comparison:
    """Compares two programs on all inputs, or with `per_packet` on all single packets.

    `max_len` compares only short histories, and `modulo` names fields of the outputs to ignore.

    >>> compare("f<-1 + f<-2", "(f<-1 + f<-2) & (f<-1 + f<-2)").relation
    'below'
    """
    pair = Pair(as_model(left), as_model(right), per_packet, max_len, names(modulo), certify)
    data = answer(_native.compare(runner(), pair))
    return Comparison(
        "undecided" if data["undecided"] else data["relation"],
        data["below"],
        data["above"],
        Witness._of(data["not_below"]),
        Witness._of(data["not_above"]),
        data["text"],
        Certificate._of(data),
    )


@dataclass(frozen=True)
class Theorem:
    """What became of one theorem. As a `bool`, it says whether it is proved."""

    name: str
    #: `proved` and `refuted` have been checked by the kernel.
    verdict: Literal["proved", "refuted", "open"]
    #: If it is refuted, the text of what stands for each variable.
    instance: dict[str, str]
    #: If it is refuted, where that instance fails.
    witness: Witness | None
    #: If it is open, what is left to prove.
    goals: list[str]
    #: What `pnk prove` prints.
    text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def _repr_html_(self) -> str:
        return _display.block(self.text)


class Report(Mapping[str, Theorem]):
    """The theorems of a text, by name. As a `bool`, it says whether all are proved."""

    def __init__(self, theorems: Iterable[Theorem], certificate: Certificate | None) -> None:
        self._theorems = {theorem.name: theorem for theorem in theorems}
        #: The certificate of all that are proved or refuted, if any is.
        self.certificate = certificate

    def __getitem__(self, name: str) -> Theorem:
        return self._theorems[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._theorems)

    def __len__(self) -> int:
        return len(self._theorems)

    def __bool__(self) -> bool:
        return all(self.values())

    def __repr__(self) -> str:
        return "\n".join(theorem.text for theorem in self.values())

    def _repr_html_(self) -> str:
        def row(theorem: Theorem) -> list[object]:
            details = "\n".join(line[2:] for line in theorem.text.splitlines()[1:])
            reason = _display.Markup(_display.block(details))
            return [theorem.verdict, _display.code(theorem.name), reason]

        return _display.table(["verdict", "theorem", ""], map(row, self.values()), len(self))


def prove(theorems: ProgramLike) -> Report:
    """Proves or refutes each theorem of a text, as `pnk prove` does.

    >>> report = prove("theorem grows (p q: prog): p <= p & q  theorem idem (p: prog): p & p == p")
    >>> report["grows"].verdict, report["idem"].verdict
    ('proved', 'refuted')
    """
    data = answer(_native.prove(runner(), as_model(theorems)))

    def theorem(found: dict[str, Any], text: str) -> Theorem:
        against = found.get("counterexample", {})
        instance, witness = against.get("instance", {}), Witness._of(against.get("witness"))
        goals = [gap["goal"] for gap in found.get("gaps", [])]
        return Theorem(found["name"], found["verdict"], instance, witness, goals, text)

    return Report(map(theorem, data["theorems"], data["texts"]), Certificate._of(data))
