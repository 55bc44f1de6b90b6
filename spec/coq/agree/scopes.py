"""Comparisons of programs within a scope, which `pnk conform` does not ask for."""

from random import Random

from servers import Json


def random_tree(rng: Random, depth: int) -> Json:
    if depth == 0:
        v = rng.randint(0, 1)
        return rng.choice([["test", "f", v], ["set", "f", v], ["dup"], ["skip"], ["drop"]])
    p, q = (random_tree(rng, rng.randrange(depth)) for _ in range(2))
    return rng.choice([["par", p, q], ["seq", p, q], ["choice", "1/2", p, q], ["star", p]])


def random_pair(rng: Random) -> tuple[Json, Json]:
    """Two unrelated programs, or two that agree on each packet but flip different coins."""
    p, q = random_tree(rng, 2), random_tree(rng, 2)
    if rng.random() < 0.7:
        return p, q
    coin, test = ["choice", "1/2", p, q], ["test", "f", 0]
    return coin, ["par", ["seq", test, coin], ["seq", ["not", test], coin]]


def requests(rng: Random, count: int) -> list[Json]:
    return [
        {
            "op": "compare",
            "left": left,
            "right": right,
            "max_len": rng.randint(1, 2),
            "per_packet": rng.random() < 0.5,
        }
        for left, right in (random_pair(rng) for _ in range(count))
    ]
