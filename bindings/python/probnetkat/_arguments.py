"""The records that the compiled half takes. Its structs have the same fields."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ._native import Model

#: A text with its name, or a file.
Text = tuple[str, str] | Path


def names(fields: str | Iterable[str]) -> list[str]:
    """The names of fields, from a list or from a text with commas."""
    return [f.strip() for f in (fields.split(",") if isinstance(fields, str) else fields)]


@dataclass(frozen=True)
class Asked:
    model: Model
    input: str | None = None
    given: str | None = None
    n: int | None = None
    max_len: int | None = None
    certify: bool = False


@dataclass(frozen=True)
class Pair:
    left: Model
    right: Model
    per_packet: bool
    max_len: int | None
    modulo: list[str]
    certify: bool


@dataclass(frozen=True)
class Description:
    named: str | None
    topology: Text | None
    weight: str | None
    demands: Text | None
    series: list[Text] | None
    hosts: Text | None
    row: int | None
    decimal: str | None
    unit: str | None
    capacity: str | None
    latency: bool
    delay: str | None
    loss: str | None
    fail: list[tuple[str, str]]
    fail_directed: list[tuple[str, str]]
    fail_nodes: list[str]
    reroute: bool
    failover: str | None
    backup: str


@dataclass(frozen=True)
class Routing:
    name: str
    custom: Model | None
    k: int
    seed: int
    trees: int
