"""Questions about the output of one program.

Each function takes a program, its text, or the `pathlib.Path` of its file, and some of these:

- `input`: a set or a distribution, such as `"sw=1, dst=h3"` or `{"sw": 1}`. The default is one
  packet whose fields are all 0.
- `given`: an event on which to condition, such as `"wet=1"` or `"nonempty"`.
- `n`: take the approximant in which each loop runs at most n times.
- `max_len`: keep only the histories of at most that many packets.
- `certify`: have the kernel check the result, and keep the certificate in its `certificate`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from html import escape
from itertools import islice
from os import PathLike
from pathlib import Path

from . import _display, _native
from ._arguments import Asked
from ._numbers import Number, fraction, optional, shown, written
from ._session import answer, runner
from .certificates import Certificate
from .errors import InputError
from .programs import ProgramLike, as_model, as_program
from .values import Distribution, Input, input_text, semantics_label


def evaluate(
    program: ProgramLike,
    input: Input = None,
    *,
    given: str | None = None,
    marginal: str | Iterable[str] | None = None,
    n: int | None = None,
    max_len: int | None = None,
    certify: bool = False,
) -> Distribution:
    """The exact output distribution. With `marginal`, only those fields of each head are kept.

    >>> evaluate("while f=0 do choose { 1/4: f<-1, 1/2: f<-2, 1/4: skip }")
    1/3  {[f=1]}
    2/3  {[f=2]}
    """
    asked = Asked(as_model(program), input_text(input), given, n, max_len, certify)
    fields = marginal if marginal is None or isinstance(marginal, str) else ", ".join(marginal)
    data = answer(_native.evaluate(runner(), asked, fields))
    return Distribution._of(data, semantics_label(n, max_len))


@dataclass(frozen=True)
class Expectation:
    """The expected value of a query, along the approximants and in the limit."""

    #: As in `E[size | f=1]`.
    title: str
    #: From n = 0 on; None where the given event has probability 0.
    approximants: list[Fraction | None]
    #: `math.inf` if it is infinite, and None if it was too hard to find.
    limit: Fraction | float | None
    certificate: Certificate | None = field(repr=False)

    def _repr_html_(self) -> str:
        value = "unknown" if self.limit is None else shown(self.limit)
        finite = self.limit if isinstance(self.limit, Fraction) else None
        plot = _display.convergence(self.title, self.approximants, finite)
        return plot + _display.paragraph(f"{self.title} is {value} in the limit.")


def _title(query: str, given: str | None, max_len: int | None) -> str:
    title = f"{query} | {given}" if given else query
    return title if max_len is None else f"{title}, on histories of length at most {max_len}"


def expectation(
    program: ProgramLike,
    query: str = "nonempty",
    input: Input = None,
    *,
    given: str | None = None,
    n: int | None = None,
    max_len: int | None = None,
    certify: bool = False,
) -> Expectation:
    """The expectation of `query` in the limit, and in the approximants 0 to `n` if that is given.

    >>> expectation("while f=0 do (f<-1 + skip)", n=2).approximants
    [Fraction(0, 1), Fraction(1, 2), Fraction(3, 4)]
    """
    asked = Asked(as_model(program), input_text(input), given, n, max_len, certify)
    data = answer(_native.mean(runner(), asked, query))
    return Expectation(
        f"E[{_title(data['query'], given, max_len)}]",
        [optional(row["value"]) for row in data["approximants"]],
        None if data["limit"] is None else _amount(data["limit"]),
        Certificate._of(data),
    )


def expect(
    program: ProgramLike,
    query: str = "nonempty",
    input: Input = None,
    *,
    given: str | None = None,
    max_len: int | None = None,
) -> Fraction | float:
    """The exact expectation of `query` in the limit: a `Fraction`, or else `math.inf`.

    The queries are those of `pnk expect`, such as `nonempty`, `size`, `exists(f=1)`, `length` and
    `crossings(sw=1, sw=2)`.

    >>> expect("skip +[1/3] drop", "nonempty")
    Fraction(1, 3)
    """
    limit = expectation(program, query, input, given=given, max_len=max_len).limit
    assert limit is not None, "without approximants, a limit that is not found is an error"
    return limit


@dataclass(frozen=True)
class Law:
    """The distribution of a query."""

    #: The query, and what it is asked of.
    title: str
    #: The probability of each value, in rising order.
    values: dict[Fraction, Fraction]
    #: The values above this are not listed, if there are any.
    up_to: int | None
    #: Their probability.
    tail: Fraction
    certificate: Certificate | None = field(repr=False)

    def _repr_html_(self) -> str:
        rows: list[tuple[object, Fraction]] = list(self.values.items())
        if self.up_to is not None:
            rows.append((f"> {self.up_to}", self.tail))
        bars = ((value, p, _display.bar(p)) for value, p in rows)
        return _display.table([self.title, "probability", ""], bars, len(rows))


def law(
    program: ProgramLike,
    query: str,
    input: Input = None,
    *,
    given: str | None = None,
    up_to: int | None = None,
    max_len: int | None = None,
    certify: bool = False,
) -> Law:
    """The exact distribution of `query` in the limit, with the values above `up_to` as one tail.

    >>> law("while f=0 do (dup; (f<-1 + skip))", "length", up_to=3).tail
    Fraction(1, 4)
    """
    asked = Asked(as_model(program), input_text(input), given, None, max_len, certify)
    data = answer(_native.law(runner(), asked, query, up_to))
    found = data["law"]
    values = {fraction(value): fraction(p) for value, p in found["values"]}
    title = _title(query, given, max_len)
    return Law(title, values, found["up_to"], fraction(found["tail"]), Certificate._of(data))


@dataclass(frozen=True)
class Sweep:
    """The expectation of a query, for each combination of some constants."""

    #: As in `E[size | f=1]`.
    title: str
    #: The names of the constants.
    constants: tuple[str, ...]
    #: The expectation for their values, each a number or a name. The last one changes fastest.
    values: dict[tuple[Fraction | str, ...], Fraction | float]
    #: The curves as SVG, if the values of the first constant are numbers.
    plot: str | None = field(repr=False)
    certificate: Certificate | None = field(repr=False)

    def _repr_html_(self) -> str:
        rows = ((*point, value) for point, value in self.values.items())
        table = _display.table([*self.constants, self.title], rows, len(self.values))
        return (self.plot or "") + table


#: One more than the most points of a sweep, so that an endless iterator is refused.
_TOO_MANY = 10_001


def sweep(
    program: ProgramLike,
    over: Mapping[str, Iterable[Number] | str],
    query: str = "nonempty",
    input: Input = None,
    *,
    given: str | None = None,
    max_len: int | None = None,
    certify: bool = False,
) -> Sweep:
    """The exact expectation of `query` for each combination of the values in `over`.

    `over` gives each `const` its values: in a list, or as a text such as `"0..1/2:1/10"`.

    >>> sweep("const r = 0  drop +[r] skip", {"r": [0, "10%"]}).values
    {(Fraction(0, 1),): Fraction(1, 1), (Fraction(1, 10),): Fraction(9, 10)}
    """
    if not over:
        raise InputError('a sweep needs a constant and its values, such as {"loss": [0, 0.1]}')
    model = as_program(program)
    asked = Asked(model._model, input_text(input), given, None, max_len, certify)
    fixed = {name: value for name, value in model._constants.items() if name not in over}
    lists = [
        (name, values if isinstance(values, str) else list(map(written, islice(values, _TOO_MANY))))
        for name, values in over.items()
    ]
    data = answer(_native.sweep(runner(), asked, fixed, lists, query))
    found = {
        tuple(map(_constant, point["constants"].values())): _amount(point["values"][0])
        for point in data["points"]
    }
    title = f"E[{_title(query, given, max_len)}]"
    return Sweep(title, tuple(over), found, data["plot"], Certificate._of(data))


def _constant(text: str) -> Fraction | str:
    return fraction(text) if text.lstrip("-")[0].isdigit() else text


def _amount(text: str) -> Fraction | float:
    return math.inf if text == "infinite" else fraction(text)


def prism(program: ProgramLike, input: Input = None) -> str:
    """A program that never copies its packet, as a Markov chain in the language of PRISM and Storm.

    In it, `P=? [F "output"]` is the probability of an output.

    >>> print(prism("f<-1 +[1/3] drop"))
    dtmc
    ...
      [] pc=2 -> 1/3:(f'=1)&(pc'=0) + 2/3:(pc'=1);
    ...
    """
    return _native.prism(runner(), Asked(as_model(program), input_text(input)))


@dataclass(frozen=True)
class Estimate:
    """The mean of a query over some runs. It is not exact."""

    estimate: float
    #: The confidence interval, unless there were too few runs for one.
    interval: tuple[float, float] | None
    #: The runs in which the given event held.
    runs: int


def sample(
    program: ProgramLike,
    query: str = "nonempty",
    input: Input = None,
    *,
    given: str | None = None,
    runs: int = 10_000,
    seed: int = 0,
    confidence: float = 0.95,
) -> Estimate:
    """An estimate of `expect`, for a model that is too large for an exact answer."""
    asked = Asked(as_model(program), input_text(input), given)
    found = answer(_native.sample(runner(), asked, query, seed, runs, confidence))["sample"]
    [first] = found["estimates"]
    interval = first["interval"] and (first["interval"][0], first["interval"][1])
    return Estimate(first["estimate"], interval, found["kept"])


@dataclass(frozen=True)
class Page:
    """The interactive page of `pnk explain`. Jupyter shows it in a frame."""

    html: str = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes it as one file that works offline."""
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        # Without a base of its own, the frame would resolve its links against the notebook.
        page = self.html.replace("<head>", '<head><base href="about:srcdoc">', 1)
        look = 'sandbox="allow-scripts" style="width: 100%; height: 40em; border: 0"'
        return f'<iframe title="What the program means" {look} srcdoc="{escape(page)}"></iframe>'


def explain(
    program: ProgramLike,
    input: Input = None,
    *,
    against: ProgramLike | None = None,
    queries: str | Iterable[str] = (),
    n: int | None = None,
    max_len: int | None = None,
) -> Page:
    """A page that shows the approximants, their order, the open sets and the restrictions."""
    asked = Asked(as_model(program), input_text(input), None, n, max_len)
    other = None if against is None else as_model(against)
    asks = [queries] if isinstance(queries, str) else list(queries)
    return Page(_native.explain(runner(), asked, asks, other))
