"""A complete, exact and small implementation of ProbNetKAT, in the standard library alone.

Test it with

    pnk conform -- python3 examples/conformance/probnetkat.py

It reads one JSON request a line and writes one JSON answer a line.
"""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from itertools import count, product
from typing import Any, TypeAlias, TypeVar

Json: TypeAlias = Any
Program: TypeAlias = list[Any]
Value: TypeAlias = int | str
Packet: TypeAlias = frozenset[tuple[str, Value]]  # the fields that are not 0
History: TypeAlias = tuple[Packet, ...]  # head first
Set: TypeAlias = frozenset[History]
Dist: TypeAlias = dict[Set, Fraction]
State: TypeAlias = tuple[Set, Set]  # of a loop: the current set, and all that it has seen
Coupling: TypeAlias = dict[tuple[Set, Set], Fraction]
T = TypeVar("T", bound=Hashable)

ZERO, ONE = Fraction(0), Fraction(1)
MOST_STATES = 500


class UnsupportedError(Exception):
    """The request is valid, but beyond this implementation."""


def total(weighted: Iterable[tuple[T, Fraction]]) -> dict[T, Fraction]:
    """Add up the weights of equal keys, and leave out zeros."""
    sums: dict[T, Fraction] = defaultdict(Fraction)
    for key, weight in weighted:
        sums[key] += weight
    return {key: weight for key, weight in sums.items() if weight}


def packet(fields: dict[str, Value]) -> Packet:
    """Make a packet. A field that is absent is 0."""
    return frozenset((field, value) for field, value in fields.items() if value != 0)


class Evaluator:
    """The semantics of programs: the n-th approximant or the limit, up to a history length."""

    def __init__(self, n: int | None = None, max_len: int | None = None) -> None:
        self.n, self.max_len = n, max_len

    def cut(self, histories: Iterable[History]) -> Set:
        """Drop long histories. No step shortens one, so this can be done at once."""
        return frozenset(h for h in histories if self.max_len is None or len(h) <= self.max_len)

    def run(self, program: Program, a: Set) -> Dist:
        """Give the distribution of the program's output on the set `a`."""
        match program:
            case ["skip"]:
                return {a: ONE}
            case ["drop"]:
                return {frozenset(): ONE}
            case ["dup"]:
                return {self.cut((h[0], *h) for h in a): ONE}
            case ["test", field, value]:
                return {frozenset(h for h in a if dict(h[0]).get(field, 0) == value): ONE}
            case ["set", field, value]:
                return {frozenset((packet(dict(h[0]) | {field: value}), *h[1:]) for h in a): ONE}
            case ["not", test]:
                return {a - b: p for b, p in self.run(test, a).items()}
            case ["par", *branches]:  # each branch flips its own coins
                mu: Dist = {frozenset(): ONE}
                for branch in branches:
                    pairs = product(mu.items(), self.run(branch, a).items())
                    mu = total((b | c, p * q) for (b, p), (c, q) in pairs)
                return mu
            case ["seq", *factors]:
                mu = {a: ONE}
                for factor in factors:
                    mu = total(
                        (c, p * q) for b, p in mu.items() for c, q in self.run(factor, b).items()
                    )
                return mu
            case ["choice", weight, left, right]:  # one coin for the whole set
                sides = [(Fraction(weight), left), (1 - Fraction(weight), right)]
                return total((b, r * p) for r, side in sides for b, p in self.run(side, a).items())
            case ["star", body]:
                law = self.limit(body, a) if self.n is None else self.unroll(body, a, self.n)
                return total((seen, p) for (_, seen), p in law.items())
        raise UnsupportedError(f"the operator {program[0]}")

    def step(self, body: Program, state: State) -> dict[State, Fraction]:
        """Run the body of a loop once."""
        current, seen = state
        return {(b, seen | b): p for b, p in self.run(body, current).items()}

    def unroll(self, body: Program, a: Set, n: int) -> dict[State, Fraction]:
        """Give the law of a loop's state after n steps."""
        law = {(a, a): ONE}
        for _ in range(n):
            law = total((t, p * q) for s, p in law.items() for t, q in self.step(body, s).items())
        return law

    def limit(self, body: Program, a: Set) -> dict[State, Fraction]:
        """Give the law of the state in which a loop settles, by eliminating the others."""
        rows: dict[State, dict[State, Fraction]] = {}
        todo = [(a, a)]
        while todo:
            if (state := todo.pop()) not in rows:
                rows[state] = self.step(body, state)
                todo.extend(rows[state])
            if len(rows) > MOST_STATES:
                raise UnsupportedError(f"a loop of more than {MOST_STATES} states")
        law = {(a, a): ONE}
        for state in list(rows):
            row = rows.pop(state)
            leaves = 1 - row.pop(state, ZERO)
            if not leaves:  # it recurs for ever, so it has seen all that it will
                continue
            for other in [law, *rows.values()]:
                if enters := other.pop(state, ZERO):
                    for to, p in row.items():
                        other[to] = other.get(to, ZERO) + enters * p / leaves
        return law


def order(mu: Dist, nu: Dist) -> Coupling | list[Set]:
    """Find a coupling that moves mu up to nu, or an open set that mu favours, by maximum flow."""
    flow: Coupling = defaultdict(Fraction)
    supply, demand = dict(mu), dict(nu)
    while any(supply.values()):
        # A path a, b, a, b, ... moves mass from each a to the next b, and takes it back from there.
        paths = [[a] for a in mu if supply[a]]
        reached = [path[0] for path in paths]
        for path in paths:
            above = [b for b in nu if path[-1] <= b]
            if ends := [b for b in above if demand[b]]:
                path.append(ends[0])
                break
            for b, a in product(above, mu):
                if a not in reached and flow[a, b]:
                    reached.append(a)
                    paths.append([*path, b, a])
        else:
            return reached
        forth = list(zip(path[0::2], path[1::2], strict=True))
        back = list(zip(path[2::2], path[1::2], strict=False))
        mass = min(supply[path[0]], demand[path[-1]], *(flow[edge] for edge in back))
        supply[path[0]] -= mass
        demand[path[-1]] -= mass
        for edge in forth:
            flow[edge] += mass
        for edge in back:
            flow[edge] -= mass
    return total(flow.items())


def mentions(program: Program) -> Iterator[tuple[str, Value]]:
    """List the fields and values in a program."""
    if program[0] in ("test", "set"):
        yield program[1], program[2]
    for part in program[1:]:
        if isinstance(part, list):
            yield from mentions(part)


def compare(left: Program, right: Program) -> Json:
    """Compare two programs on one input that decides: every packet, labelled by a copy of itself."""
    values: dict[str, set[Value]] = defaultdict(set)
    for field, value in mentions(["par", left, right]):
        values[field].add(value)
    for known in values.values():
        known.add(next(fresh for fresh in count() if fresh not in known))
    packets = (packet(dict(zip(values, row, strict=True))) for row in product(*values.values()))
    a = frozenset((pk, pk) for pk in packets)
    mu, nu = Evaluator().run(left, a), Evaluator().run(right, a)
    proofs = order(mu, nu), order(nu, mu)
    below, above = (isinstance(proof, dict) for proof in proofs)
    result: Json = {"relation": [["incomparable", "above"], ["below", "equal"]][below][above]}
    for proof in proofs:
        if isinstance(proof, list):
            result["witness"] = {"input": write_set(a), "open": [write_set(b) for b in proof]}
    return result


def read_history(history: Json) -> History:
    """Read a list of packets."""
    return tuple(map(packet, history))


def read_set(histories: Json) -> Set:
    """Read a list of histories."""
    return frozenset(map(read_history, histories))


def read_dist(outcomes: Json) -> Dist:
    """Read a list of outcomes."""
    return total((read_set(outcome["set"]), Fraction(outcome["p"])) for outcome in outcomes)


def write_set(a: Set) -> Json:
    """Write a set, in any order."""
    return [[dict(pk) for pk in history] for history in a]


def write_dist(mu: Dist) -> Json:
    """Write the answer that is a distribution."""
    return {"dist": [{"p": str(p), "set": write_set(a)} for a, p in mu.items()]}


def answer(request: Json) -> Json:
    """Answer one request."""
    match request["op"]:
        case "eval":
            evaluator = Evaluator(request.get("n"), request.get("max_len"))
            a = evaluator.cut(read_set(request.get("input", [[{}]])))
            return write_dist(evaluator.run(request["program"], a))
        case "order":
            proof = order(read_dist(request["left"]), read_dist(request["right"]))
            if isinstance(proof, list):
                return {"holds": False, "open": [write_set(a) for a in proof]}
            moves = [
                {"from": write_set(a), "to": write_set(b), "p": str(p)}
                for (a, b), p in proof.items()
            ]
            return {"holds": True, "coupling": moves}
        case "restrict":
            to = read_set(request["to"])
            return write_dist(total((a & to, p) for a, p in read_dist(request["dist"]).items()))
        case "transform":
            mu, basis = read_dist(request["dist"]), list(map(read_history, request["basis"]))
            subsets = [
                {h for i, h in enumerate(basis) if index >> i & 1}
                for index in range(2 ** len(basis))
            ]
            return {
                "scott": [str(sum(p for c, p in mu.items() if a <= c)) for a in subsets],
                "cantor": [
                    str(sum(p for c, p in mu.items() if c.intersection(basis) == a))
                    for a in subsets
                ],
            }
        case "compare":
            return compare(request["left"], request["right"])
    raise UnsupportedError(f"the request {request['op']}")


def main() -> None:
    """Serve requests until the input ends."""
    for line in filter(bytes.strip, sys.stdin.buffer):
        try:
            result = answer(json.loads(line))
        except UnsupportedError as cause:
            result = {"unsupported": str(cause)}
        except (ValueError, LookupError, TypeError, AttributeError) as cause:
            result = {"error": repr(cause)}
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
