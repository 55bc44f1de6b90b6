"""Programs, with the definitions and theorems of their text."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from os import PathLike
from pathlib import Path

from . import _display
from ._arguments import Text
from ._native import Model
from ._numbers import Number, written
from ._session import remark, runner


class Program:
    """A ProbNetKAT text: definitions, theorems, and at most one expression.

    `p & q` runs both programs, and `p >> q` is the language's `p; q`.

    >>> model = Program("const r = 1/2  let send = skip +[r] drop  send; send", {"r": "9/10"})
    >>> from probnetkat import expect
    >>> expect(model), expect(model["send"] >> "f<-1", "exists(f=1)")
    (Fraction(81, 100), Fraction(9, 10))
    """

    _model: Model
    _constants: dict[str, str]

    def __init__(self, text: str, constants: Mapping[str, Number] | None = None) -> None:
        """Reads `text`, in which `constants` replace the values of its `const`s."""
        self._read(("<program>", text), constants)

    @classmethod
    def load(
        cls, path: str | PathLike[str], constants: Mapping[str, Number] | None = None
    ) -> Program:
        """Reads a `.pnk` file. Its imports are found beside it."""
        program = cls.__new__(cls)
        program._read(Path(path), constants)
        return program

    def _read(self, text: Text, constants: Mapping[str, Number] | None) -> None:
        self._text: Text | None = text
        self._constants = {name: written(value) for name, value in (constants or {}).items()}
        self._model, remarks = Model.parse(runner(), text, self._constants)
        remark(remarks)

    @classmethod
    def _of(cls, model: Model) -> Program:
        program = cls.__new__(cls)
        program._model, program._constants, program._text = model, {}, None
        return program

    @property
    def names(self) -> list[str]:
        """The names of its definitions that have no parameters."""
        return self._model.defined()

    def __getitem__(self, expression: str) -> Program:
        """A name of this text, or any expression that uses its names, as in `model["(p; t)*"]`."""
        return self._of(self._model.expression(runner(), expression))

    def _combine(self, operator: str, other: ProgramLike) -> Program:
        return self._of(self._model.combine(runner(), operator, as_model(other)))

    def __and__(self, other: ProgramLike) -> Program:
        return self._combine("&", other)

    def __rshift__(self, other: ProgramLike) -> Program:
        return self._combine(";", other)

    def choice(self, other: ProgramLike, weight: Number = Fraction(1, 2)) -> Program:
        """This program with probability `weight`, and otherwise `other`."""
        return self._combine(f"+{written(weight)}", other)

    def star(self) -> Program:
        """The iteration `p*`."""
        return self._combine("*", self)

    def __str__(self) -> str:
        return self._model.text(runner())

    def __repr__(self) -> str:
        return f"Program({str(self)!r}{f', {self._constants}' if self._constants else ''})"

    def __reduce__(self) -> tuple[Callable[..., Program], tuple[object, ...]]:
        if isinstance(self._text, Path):
            return Program.load, (self._text, self._constants)
        return Program, (str(self), self._constants)

    def _repr_html_(self) -> str:
        settings = ", ".join(f"{name} = {value}" for name, value in self._constants.items())
        return _display.block(str(self)) + (settings and _display.paragraph(f"with {settings}"))


#: A program, its text, or the `pathlib.Path` of its file.
ProgramLike = Program | str | PathLike[str]


def as_program(program: ProgramLike) -> Program:
    if isinstance(program, Program):
        return program
    return Program(program) if isinstance(program, str) else Program.load(program)


def as_model(program: ProgramLike) -> Model:
    return as_program(program)._model
