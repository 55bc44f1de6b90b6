"""Valid order certificates, and ways to tamper with them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from random import Random

from servers import Json, ask

HISTORIES: list[Json] = [[{}], [{"f": 1}], [{"f": "a"}], [{"f": 1, "g": 2}], [{"f": 1}, {}]]

Outcomes = dict[frozenset[int], Fraction]


def random_members(rng: Random, density: float = 0.4) -> frozenset[int]:
    return frozenset(i for i in range(len(HISTORIES)) if rng.random() < density)


def as_set(rng: Random, members: frozenset[int]) -> Json:
    return [HISTORIES[i] for i in rng.sample(sorted(members), len(members))]


def random_set(rng: Random) -> Json:
    return as_set(rng, random_members(rng))


def random_outcomes(rng: Random) -> Outcomes:
    weights = {random_members(rng): rng.randint(1, 9) for _ in range(rng.randint(1, 6))}
    return {a: Fraction(weight, sum(weights.values())) for a, weight in weights.items()}


def raised(rng: Random, mu: Outcomes, slips: float) -> Outcomes:
    """Moves mass to supersets, except that each move goes anywhere with probability `slips`."""
    nu: Outcomes = defaultdict(Fraction)
    for a, p in mu.items():
        share = Fraction(rng.randint(1, 6), 7)
        for part in (share, 1 - share):
            b = random_members(rng) if rng.random() < slips else a | random_members(rng, 0.25)
            nu[b] += p * part
    return nu


def as_dist(rng: Random, mu: Outcomes) -> Json:
    return [{"p": str(p), "set": as_set(rng, a)} for a, p in mu.items()]


def certificates(rng: Random, count: int, prover: Sequence[str]) -> list[Json]:
    """Certificates that `prover` finds for random pairs, of which about half are in order."""
    pairs = []
    for _ in range(count):
        mu = random_outcomes(rng)
        nu = raised(rng, mu, rng.choice([0, 0.2, 1]))
        pairs.append({"left": as_dist(rng, mu), "right": as_dist(rng, nu)})
    answers = ask(prover, [{"op": "order", **pair} for pair in pairs])
    return [
        {
            "format": 1,
            "statement": {"kind": "order", **pair, "holds": answer["holds"]},
            "proof": {key: answer[key] for key in ("coupling", "open") if key in answer},
        }
        for pair, answer in zip(pairs, answers, strict=True)
    ]


def shift(entry: Json, amount: Fraction, key: str = "p") -> None:
    entry[key] = str(Fraction(entry[key]) + amount)


def tiny(rng: Random) -> Fraction:
    return Fraction(1, 10 ** rng.choice([3, 30]))


def side(rng: Random, certificate: Json) -> Json:
    return certificate["statement"][rng.choice(["left", "right"])]


def pick(rng: Random, certificate: Json, kind: str) -> Json:
    return rng.choice(certificate["proof"][kind])


def flip_claim(_: Random, c: Json) -> None:
    c["statement"]["holds"] = not c["statement"]["holds"]


def swap_sides(_: Random, c: Json) -> None:
    s = c["statement"]
    s["left"], s["right"] = s["right"], s["left"]


def change_outcome(rng: Random, c: Json) -> None:
    rng.choice(side(rng, c))["set"] = random_set(rng)


def change_weight(rng: Random, c: Json) -> None:
    shift(rng.choice(side(rng, c)), tiny(rng))


def add_zero_outcome(rng: Random, c: Json) -> None:
    side(rng, c).append({"p": "0", "set": [[{"g": 7}]]})


def list_outcome_twice(rng: Random, c: Json) -> None:
    dist = side(rng, c)
    shift(dist[0], -Fraction(dist[0]["p"]) / 2)
    dist.append({"p": dist[0]["p"], "set": dist[0]["set"][::-1]})


def claim_independent_coupling(_: Random, c: Json) -> None:
    """Both marginals are right, so only the inclusions can fail."""
    s = c["statement"]
    s["holds"] = True
    c["proof"] = {
        "coupling": [
            {"from": a["set"], "to": b["set"], "p": str(Fraction(a["p"]) * Fraction(b["p"]))}
            for a in s["left"]
            for b in s["right"]
        ]
    }


def claim_random_open(rng: Random, c: Json) -> None:
    c["statement"]["holds"] = False
    c["proof"] = {"open": [random_set(rng) for _ in range(rng.randint(0, 3))]}


def drop_move(rng: Random, c: Json) -> None:
    c["proof"]["coupling"].remove(pick(rng, c, "coupling"))


def change_move(rng: Random, c: Json) -> None:
    shift(pick(rng, c, "coupling"), tiny(rng))


def trade_mass(rng: Random, c: Json) -> None:
    amount = tiny(rng)
    shift(pick(rng, c, "coupling"), amount)
    shift(pick(rng, c, "coupling"), -amount)


def shrink_source(rng: Random, c: Json) -> None:
    """Only the first marginal can fail."""
    move = pick(rng, c, "coupling")
    move["from"] = move["from"][1:]


def grow_target(rng: Random, c: Json) -> None:
    """Only the second marginal can fail."""
    move = pick(rng, c, "coupling")
    move["to"] = move["to"] + random_set(rng)


def split_move(rng: Random, c: Json) -> None:
    move = pick(rng, c, "coupling")
    shift(move, -Fraction(move["p"]) / 2)
    c["proof"]["coupling"].append(dict(move))


def add_zero_move(rng: Random, c: Json) -> None:
    c["proof"]["coupling"].append({"from": random_set(rng), "to": random_set(rng), "p": "0"})


def cancel_by_negative_move(rng: Random, c: Json) -> None:
    move = pick(rng, c, "coupling")
    c["proof"]["coupling"] += [{**move, "p": "1/5"}, {**move, "p": "-1/5"}]


def drop_generator(rng: Random, c: Json) -> None:
    c["proof"]["open"].remove(pick(rng, c, "open"))


def add_generator(rng: Random, c: Json) -> None:
    c["proof"]["open"].append(random_set(rng))


Edit = Callable[[Random, Json], None]

OF_STATEMENTS: list[Edit] = [
    flip_claim,
    swap_sides,
    change_outcome,
    change_weight,
    add_zero_outcome,
    list_outcome_twice,
    claim_independent_coupling,
    claim_random_open,
]
OF_COUPLINGS: list[Edit] = [
    drop_move,
    change_move,
    trade_mass,
    shrink_source,
    grow_target,
    split_move,
    add_zero_move,
    cancel_by_negative_move,
]
OF_OPENS: list[Edit] = [drop_generator, add_generator]


def edits(certificate: Json) -> list[Edit]:
    """The edits that apply to a certificate. Some leave it valid."""
    return OF_STATEMENTS + (OF_COUPLINGS if certificate["statement"]["holds"] else OF_OPENS)
