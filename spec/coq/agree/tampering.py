"""Edits that apply to a certificate of any kind. Most give a forgery, and some leave it valid."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from servers import Json

PROGRAMS = [["skip"], ["drop"], ["dup"], ["set", "f", 1], ["test", "f", 0], ["star", ["dup"]]]
OPERATORS = {"skip", "drop", "dup", "test", "set", "not", "par", "seq", "choice", "choose"} | {
    "star",
    "unroll",
}

Siblings = Mapping[str, Sequence[str]]
"""For the tag of a variant, the tags that may stand in its place."""


@dataclass
class Place:
    """A value in a certificate. Places that play the same part have the same `role`."""

    parent: Json
    key: str | int
    role: str

    @property
    def value(self) -> Json:
        return self.parent[self.key]

    def put(self, value: Json) -> None:
        self.parent[self.key] = value


def is_program(value: Json) -> bool:
    return isinstance(value, list) and bool(value) and str(value[0]) in OPERATORS


def is_fraction(value: Json) -> bool:
    return isinstance(value, str) and value.count("/") < 2 and value.replace("/", "").isdigit()


def places(value: Json, role: str = "") -> Iterator[Place]:
    """Every value within `value`. A role is a path without its positions in lists."""
    keys = (
        range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else []
    )
    for key in keys:
        inner = f"{role}.{key}" if isinstance(key, str) else role.removesuffix("[]") + "[]"
        yield Place(value, key, inner)
        yield from places(value[key], inner)


def tag_of(value: Json) -> str | None:
    """The tag of what may be a variant: a word, or an object with one key."""
    if isinstance(value, dict) and len(value) == 1:
        return str(next(iter(value)))
    return value if isinstance(value, str) and not is_fraction(value) else None


def retagged(value: Json, tag: str) -> Json:
    return tag if isinstance(value, str) else {tag: next(iter(value.values()))}


def other_fraction(rng: Random, text: str) -> str:
    x = Fraction(text)
    unreduced = f"{3 * x.numerator}/{3 * x.denominator}"
    return rng.choice([str(x + Fraction(1, 10**30)), str(x / 2), str(-x), "0", "1", unreduced])


def other_list(rng: Random, items: list[Json]) -> Json:
    at = rng.randrange(len(items))
    without, twice = items[:at] + items[at + 1 :], items + [items[at]]
    return rng.choice([without, without, twice, rng.sample(items, len(items)), []])


def other_object(rng: Random, entries: dict[str, Json]) -> Json:
    gone = rng.choice([*entries, "f"])
    without = {key: value for key, value in entries.items() if key != gone}
    return rng.choice([without, without, {**entries, "f": 1}])


def other_value(rng: Random, value: Json, siblings: Siblings) -> Json:
    """Something of the same type that is near `value`."""
    tag = tag_of(value)
    if tag is not None and tag in siblings and (isinstance(value, str) or rng.random() < 0.5):
        return retagged(value, rng.choice(siblings[tag]))
    if is_program(value) and rng.random() < 0.7:
        p = rng.choice(PROGRAMS)
        return rng.choice([p, ["seq", value, p], ["par", value, value], ["seq", value]])
    if is_fraction(value):
        return other_fraction(rng, value)
    match value:
        case None:
            return rng.choice([0, 2, "0", "1", True, []])
        case bool():
            return not value
        case int():
            return rng.choice([value + 1, value - 1, 0, 2])
        case str():
            return rng.choice(["f", "g", "s1", "s2", "1"])
        case [_, *_]:
            return other_list(rng, value)
        case dict():
            return other_object(rng, value)
    return rng.choice([[[{}]], ["f"]])


def edited(rng: Random, certificate: Json, siblings: Siblings) -> tuple[str, Json]:
    """A copy that differs in one place, and the role of that place. Each role is as likely."""
    while True:
        copy = deepcopy(certificate)
        by_role: dict[str, list[Place]] = defaultdict(list)
        for place in places(copy):
            by_role[place.role].append(place)
        role = rng.choice(list(by_role))
        place, peer = (rng.choice(by_role[role]) for _ in range(2))
        changed = other_value(rng, place.value, siblings)
        place.put(deepcopy(rng.choices([changed, peer.value, None], [15, 4, 1])[0]))
        if copy != certificate:
            return role, copy
