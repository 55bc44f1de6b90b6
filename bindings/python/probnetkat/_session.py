"""The limits that are in force, and what every answer of the compiled half goes through."""

import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

from ._native import Runner
from .errors import InputError, Remark

_limits: ContextVar[tuple[tuple[str, int], ...]] = ContextVar("limits", default=())


def runner() -> Runner:
    return Runner(dict(_limits.get()))


@contextmanager
def limits(**values: float) -> Iterator[None]:
    """Changes limits inside a `with` block, as `pnk --limit` does.

    They are `file_bytes`, `nesting`, `size`, `digits`, `outcomes`, `histories`, `states`, `basis`
    and `work`.

    >>> from probnetkat import evaluate
    >>> with limits(outcomes=1):
    ...     evaluate("f<-1 + f<-2")
    Traceback (most recent call last):
    probnetkat.errors.LimitError: ...
    """
    for name, value in values.items():
        if not 0 <= value < 2**64 or value != int(value):
            raise InputError(f"the limit `{name}` must be a natural number below 2^64")
    token = _limits.set(_limits.get() + tuple((name, int(v)) for name, v in values.items()))
    try:
        runner()
        yield
    finally:
        _limits.reset(token)


def remark(texts: Iterable[str]) -> None:
    """Warns of each text, at the line from which the package was called."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for text in texts:
        warnings.warn(text, Remark, stacklevel=level)


def answer(text: str) -> dict[str, Any]:
    """The JSON of an answer, once its warnings have been given."""
    data: dict[str, Any] = json.loads(text)
    remark(data.get("warnings", []))
    return data
