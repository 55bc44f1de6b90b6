"""Certificates, and the kernel's check of them."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from . import _display, _native
from ._arguments import Text
from ._session import runner
from .errors import InputError
from .programs import Program, ProgramLike, as_model


@dataclass(frozen=True)
class Certificate:
    """A statement with its proof, as the JSON that `pnk check` reads."""

    text: str = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes it to a file."""
        Path(path).write_text(self.text + "\n", encoding="utf-8")

    @classmethod
    def _of(cls, data: dict[str, Any]) -> Certificate | None:
        return None if data["certificate"] is None else cls(data["certificate"])


@dataclass(frozen=True, repr=False)
class Statement:
    """What the kernel has verified, in words and as the certificate's JSON."""

    text: str
    data: dict[str, Any]

    def __repr__(self) -> str:
        return f"certified: {self.text}"

    def _repr_html_(self) -> str:
        return _display.block(repr(self))


def check(
    certificate: Certificate | str | PathLike[str] | None,
    against: ProgramLike | Iterable[ProgramLike] = (),
) -> Statement:
    """Has the kernel check a certificate, or the file at a path. It raises `Rejected` if it fails.

    A valid certificate may be about another program than yours. Read the statement, or list the
    programs that it must be about in `against`.

    >>> from probnetkat import evaluate
    >>> print(check(evaluate("(f<-1 + f<-2)*", certify=True).certificate))
    certified: the exact limit
    ...
    """
    if certificate is None:
        raise InputError("this result has no certificate; ask for one with `certify=True`")
    if isinstance(against, Program | str | PathLike):
        against = [against]
    text: Text = (
        ("<certificate>", certificate.text)
        if isinstance(certificate, Certificate)
        else Path(certificate)
    )
    words, data = _native.check(runner(), text, [as_model(program) for program in against])
    return Statement(words, json.loads(data))
