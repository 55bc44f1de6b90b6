"""Random commands of pnk, which between them write certificates of every kind and by every rule."""

import json
from collections.abc import Callable
from pathlib import Path
from random import Random

from limits import random_arguments, random_program

ROOT = Path(__file__).resolve().parents[3]
WEIGHTS = ["size", "count(f=1)", "length", "path-length", "crossings(f=0, f!=0)"]
EVENTS = ["nonempty", "exists(f=1)", "forall(f!=2)"]
SIGNS = ["=", "!=", "<", "<=", ">", ">="]

THEOREMS = [
    "(p: prog): p <= p",
    "(p q s: prog) (h1: p <= q) (h2: q <= s): p; p & dup <= s; s & dup",
    "(p q: prog) (r w: weight): (p +[r] q) +[w] q == q +[1 - r * w] p",
    "(p q s: prog) (h: p +[1/2] s <= q +[1/2] s): p <= q",
    "(p: prog): p* == skip & p; p*",
    "(p q: prog) (h: p <= q): p^(2) +[1/3] p* <= q^(2) +[1/3] q*",
    "(p x: prog) (e: det) (h: e & p; x <= x): p*; e <= x",
    "(t: pred) (d: det): (if t then d else d) == d",
    "(v: value): f<-v; f=v == f<-v",
    "(p: prog): p & p == p",
    "(p q: prog) (h: p <= q): q <= p",
    ": while f=0 do choose { 1/4: f<-1, 1/4: f<-2, 1/2: skip } == if f=0 then (f<-1 + f<-2) else skip",
    ": (f<-1 + f<-2) == (f<-1 + drop)",
    ": (f<-1 + f<-2); g<-1 == (f<-1 + f<-2) modulo g",
    ": expect size of (f<-1 +[1/3] drop) == 1/3",
]

Command = list[str]


def sometimes(rng: Random, *arguments: str) -> Command:
    return list(arguments) if rng.random() < 0.35 else []


def coin(rng: Random, left: str, right: str) -> str:
    return f"({left} +[{rng.choice(['1/2', '1/3', '9/10'])}] {right})"


def hop(rng: Random, lossy: bool = True) -> str:
    """Takes one packet to at most one, and records it at least once."""
    moves = [f"{rng.choice(['dup', 'dup; dup'])}; f<-{rng.randint(0, 2)}" for _ in range(2)]
    move = coin(rng, *moves)
    return coin(rng, move, "drop") if lossy and rng.random() < 0.5 else move


def walk(rng: Random) -> str:
    """The walk of one packet, with one output, with several, or with no end of them."""
    body = f"(if f=0 then {hop(rng)} else {hop(rng)})"
    enter = rng.choice(["skip", "dup", coin(rng, "f<-1", "g<-1")])
    leave = rng.choice(["skip", "dup; f<-1", coin(rng, "f<-1", "drop")])
    return rng.choice(
        [
            f"{enter}; (while f!=2 do {body}); {leave}",
            f"{enter}; (while f!=2 do {body}); {leave}",
            f"{enter}; {coin(rng, body, 'drop')}*; f!=0",
            f"{enter}; {hop(rng, lossy=False)}*",
        ]
    )


def evaluation(rng: Random) -> Command:
    return ["eval", *random_arguments(rng), *sometimes(rng, "-n", "2")]


def bounded_evaluation(rng: Random) -> Command:
    """A loop that can record for ever, and then outputs nothing."""
    program = f"{coin(rng, 'f<-1', 'dup')}; while f=1 do {coin(rng, 'dup', 'g<-1')}"
    averaged = ["expect", "-e", f"({program}) & g<-2", "-q", "average(length)", "--only-limit"]
    return rng.choice([["eval", "-e", program], averaged])


def order(rng: Random) -> Command:
    p, q = (random_program(rng, 2, dup=False) for _ in range(2))
    return ["order", p, rng.choice([q, f"({p}) & ({q})"])]


def view(rng: Random) -> Command:
    program = rng.choice([walk(rng), random_program(rng, 3, dup=True)])
    histories = "[], [f=1], [f=1]::[], [f=2]::[]::[]"
    inputs = [{"p": "1/3", "set": [[{}]]}, {"p": "2/3", "set": [[{"f": 1}], [{"f": 2}]]}]
    return rng.choice(
        [
            ["restrict", program, "--to", histories],
            ["transform", program, "--basis", histories],
            ["eval", "-e", program, "--marginal", "f"],
            ["eval", "-e", program, "--max-len", "2", "--input", json.dumps(inputs)],
        ]
    ) + sometimes(rng, "-n", "2")


def finite_expectation(rng: Random) -> Command:
    weight = rng.choice(WEIGHTS)
    compared = f"{weight} {rng.choice(SIGNS)} 1"
    query = rng.choice(
        [weight, f"average({weight})", compared, compared, "contains([f=1])", *EVENTS]
    )
    given = sometimes(rng, "--given", rng.choice(EVENTS))
    return ["expect", *random_arguments(rng), "-q", query, "-n", "1", *given]


def walk_expectation(rng: Random) -> Command:
    queries = [word for query in rng.sample(WEIGHTS, rng.randint(1, 2)) for word in ("-q", query)]
    others = sometimes(rng, "-q", rng.choice(["average(length)", *EVENTS]))
    given = sometimes(rng, "--given", rng.choice(EVENTS))
    return ["expect", "-e", walk(rng), *queries, *others, *given, "-n", "2"]


def nested_expectation(rng: Random) -> Command:
    """A walk that retries, in its body and perhaps in its exit, without recording."""
    retry = f"(while g=0 do {coin(rng, 'g<-1', rng.choice(['skip', coin(rng, 'skip', 'drop')]))})"
    leave = rng.choice(["skip", retry, f"{retry}; f<-1"])
    program = f"(while f!=2 do ({retry}; g<-0; {hop(rng)})); {leave}"
    given = sometimes(rng, "--given", "nonempty")
    return ["expect", "-e", program, "-q", rng.choice(WEIGHTS), *given, "-n", "2"]


def revisits(rng: Random) -> Command:
    return ["loops", "-e", walk(rng), "--switch", "f", *sometimes(rng, "-n", "2")]


def network(rng: Random) -> Command:
    return [
        *("net", rng.choice(["ring:3", "ring:4", "grid:2x2", "grid:3x1"])),
        *("--scheme", rng.choice(["spf", "ecmp", "ksp", "walk", "walk"])),
        *("--pair", "s1", "s3"),
        *sometimes(rng, "--pair", "s2", "s1"),
        *sometimes(rng, "--loss", "1/10"),
        *sometimes(rng, "--fail", "s1", "s2"),
        *sometimes(rng, "--capacity", "10"),
        *sometimes(rng, "-n", "2"),
        *rng.choice([[], [], [], ["--loops"], ["--metric", "throughput"]]),
    ]


def comparison(rng: Random) -> Command:
    """Programs with few outputs, that differ or that agree but flip other coins."""
    p, q = (random_program(rng, 2, dup=rng.random() < 0.3) for _ in range(2))
    both = coin(rng, "g<-1", "g<-2")
    sides = rng.choice([(p, q), (p, f"({p}) & ({q})"), (both, f"if f=0 then {both} else {both}")])
    scope = sometimes(rng, "--per-packet") + sometimes(rng, "--max-len", "2")
    return ["compare", *sides, *scope, *sometimes(rng, "--modulo", "g")]


def long_comparison(rng: Random) -> Command:
    """Programs whose loops record for ever: without choice, or with one packet in flight."""
    p, q = (f"(f={rng.randint(0, 1)}; f<-{rng.randint(0, 2)}; dup)" for _ in range(2))
    body = hop(rng)
    loop = f"(while f!=2 do {body})"
    sides = rng.choice(
        [
            (f"({p} & {q})*", f"{p}*; ({q}; {p}*)*"),
            (f"{p}*", f"({p} & {q})*"),
            (loop, f"if f=2 then skip else ({body}; {loop})"),
            (f"while f!=2 do {coin(rng, body, 'drop')}", loop),
        ]
    )
    return ["compare", *sides, *sometimes(rng, "--per-packet")]


def proof_of(theorems: list[str]) -> Command:
    return ["prove", "-e", "\n".join(f"theorem t{i} {text}" for i, text in enumerate(theorems))]


def proof(rng: Random) -> Command:
    return proof_of(rng.sample(THEOREMS, 3))


GENERATORS: list[Callable[[Random], Command]] = [
    evaluation,
    bounded_evaluation,
    order,
    view,
    finite_expectation,
    walk_expectation,
    nested_expectation,
    revisits,
    network,
    comparison,
    long_comparison,
    proof,
]

RETRY = "while g=0 do (g<-1 + skip)"
TWO_COINS = "(f=0; (g<-1 + g<-2) & f=1; (g<-1 + g<-2))"

FIXED: list[Command] = [
    proof_of(THEOREMS),
    ["expect", "-e", "f<-1 & (f<-2 + drop)", *(f"--query=size {sign} 1" for sign in SIGNS)],
    ["expect", "-e", "f<-1 + dup", *(f"--query={q}" for q in [*WEIGHTS, *EVENTS, "contains([])"])],
    ["expect", "-e", "(dup; (f<-1 + f<-2))*", "-q", "count(f=1)", "--only-limit"],
    [
        "expect",
        "-e",
        f"(dup; (f<-1 + drop))*; {RETRY}",
        "-q",
        "count(g=1)",
        "-q",
        "count(f=0; g=1)",
    ],
    ["compare", f"{TWO_COINS}; h<-1", TWO_COINS, "--modulo", "h"],
]
"""Commands for the rules that random ones might miss."""

LIBRARIES = [
    ["prove", f"std/{name}"] for name in ("algebra", "iteration", "guarded", "netkat", "paper")
]
"""Commands whose certificates are too large to edit many times."""
