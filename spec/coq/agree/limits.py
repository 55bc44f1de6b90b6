"""Valid certificates of limits, and ways to tamper with them."""

import json
import subprocess
from fractions import Fraction
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from orders import Edit, shift, tiny
from servers import Disagreement, Json

RESOURCE_LIMIT = 3


def random_program(rng: Random, depth: int, dup: bool) -> str:
    if depth == 0:
        f, v = rng.choice("ffg"), rng.randint(0, 2)
        return rng.choice(
            [f"{f}={v}", f"{f}!={v}", f"{f}<-{v}", f"{f}<-{v}", "dup" if dup else "skip"]
        )
    p, q = (random_program(rng, rng.randrange(depth), dup) for _ in range(2))
    r = rng.choice(["1/2", "1/3", "9/10", "2/7", "0", "1"])
    choice = f"({p} +[{r}] {q})"
    return rng.choice(
        [choice, choice, choice, f"({p}; {q})", f"({p} & {q})", f"({p})*", f"({p})^(2)"]
    )


def random_arguments(rng: Random) -> list[str]:
    """A loop that makes choices, often between other factors, on a small input."""
    dup = rng.random() < 0.3
    first, left, right, rest = (random_program(rng, rng.randint(0, 2), dup) for _ in range(4))
    loop = f"({left} +[1/3] {right})*"
    text = rng.choice([loop, f"{loop}; {rest}", f"{first}; {loop}; {rest}"])
    histories = [[{"f": rng.randint(0, 2)}] for _ in range(rng.randint(1, 2))]
    return ["-e", text, "--input", json.dumps(histories), *(["--max-len", "2"] if dup else [])]


def certificates(rng: Random, count: int, pnk: str) -> list[Json]:
    """Certificates from `pnk eval --certify`, each with a transient state and at most 60 states."""
    found: list[Json] = []
    with TemporaryDirectory() as folder:
        out = Path(folder) / "certificate.json"
        for _ in range(10 * count):
            command = [pnk, "eval", *random_arguments(rng), "--certify", str(out)]
            done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
            if done.returncode == RESOURCE_LIMIT:
                continue
            if done.returncode != 0:
                raise Disagreement(f"{command} failed: {done.stderr}")
            certificate = json.loads(out.read_text("utf-8"))
            states = sum(len(c["transient"]) + len(c["settled"]) for c in chains(certificate))
            if chains(certificate) and states <= 60:
                found.append(certificate)
            if len(found) == count:
                return found
    raise Disagreement(f"only {len(found)} of {count} random loops gave a certificate to test")


def chains(certificate: Json) -> list[Json]:
    """The chains that have a transient state."""
    return [c for loop in certificate["proof"]["loops"] for c in loop["chains"] if c["transient"]]


def take(rng: Random, items: list[Json]) -> Json:
    return items.pop(rng.randrange(len(items)))


def change_visits(rng: Random, c: Json) -> None:
    shift(rng.choice(rng.choice(chains(c))["transient"]), tiny(rng), "visits")


def drop_state(rng: Random, c: Json) -> None:
    take(rng, rng.choice(chains(c))[rng.choice(["transient", "settled"])])


def list_state_twice(rng: Random, c: Json) -> None:
    settled = rng.choice(chains(c))["settled"]
    settled.append(rng.choice(settled))


def settle_early(rng: Random, c: Json) -> None:
    chain = rng.choice(chains(c))
    state = take(rng, chain["transient"])
    chain["settled"].append({"current": state["current"], "seen": state["seen"]})


def settle_at_once(rng: Random, c: Json) -> None:
    """Calls every state settled, and claims that the input comes out unchanged."""
    chain = rng.choice(chains(c))
    chain["settled"] += [{"current": s["current"], "seen": s["seen"]} for s in chain["transient"]]
    chain["transient"] = []
    c["statement"]["result"] = [{"p": "1", "set": c["statement"]["input"]}]


def unsettle(rng: Random, c: Json) -> None:
    chain = rng.choice(chains(c))
    chain["transient"].append({**take(rng, chain["settled"]), "visits": "1", "rank": 0})


def add_unreachable_state(rng: Random, c: Json) -> None:
    """Valid as a settled state, and as a transient one only a solution that is not the least."""
    chain, state = rng.choice(chains(c)), {"current": [], "seen": [[{"f": 9}]]}
    if rng.random() < 0.5:
        chain["settled"].append(state)
    else:
        chain["transient"].append({**state, "visits": "1", "rank": 0})


def add_false_settled_state(rng: Random, c: Json) -> None:
    """Nothing flows into the new state, so the result stands and only its successors can fail."""
    chain = rng.choice(chains(c))
    states = chain["transient"] + chain["settled"]
    currents = [s["current"] for s in states] + [[[{"f": f}]] for f in range(3)]
    seens = [s["seen"] for s in states] + [s["seen"][1:] for s in states]
    new = [{"current": a, "seen": b} for a in currents for b in seens]
    listed = [{"current": s["current"], "seen": s["seen"]} for s in states]
    chain["settled"].append(rng.choice([s for s in new if s not in listed] or new))


def change_ranks(rng: Random, c: Json) -> None:
    for state in rng.choice(chains(c))["transient"]:
        state["rank"] = rng.randint(0, 1)


def reorder_states(rng: Random, c: Json) -> None:
    chain = rng.choice(chains(c))
    rng.shuffle(chain["transient"])
    rng.shuffle(chain["settled"])


def change_seen(rng: Random, c: Json) -> None:
    rng.choice(rng.choice(chains(c))["settled"])["seen"].append([{"f": rng.randint(0, 2)}])


def drop_chain(rng: Random, c: Json) -> None:
    take(rng, rng.choice(c["proof"]["loops"])["chains"])


def change_result(rng: Random, c: Json) -> None:
    result = c["statement"]["result"]
    amount = min(tiny(rng), Fraction(result[0]["p"]))
    shift(result[0], -amount)
    if len(result) == 1:
        result.append({"p": "0", "set": [[{"f": 9}]]})
    shift(result[1], amount)


def change_input(rng: Random, c: Json) -> None:
    c["statement"]["input"].append([{"f": rng.randint(0, 2)}])


def change_max_len(rng: Random, c: Json) -> None:
    c["statement"]["max_len"] = rng.choice([None, 0, 1, 3])


def claim_approximant(rng: Random, c: Json) -> None:
    c["statement"]["n"] = rng.randint(0, 3)


def edits(_: Json) -> list[Edit]:
    """The edits that apply to a certificate. Some leave it valid."""
    return [
        change_visits,
        drop_state,
        list_state_twice,
        settle_early,
        settle_at_once,
        unsettle,
        add_unreachable_state,
        add_false_settled_state,
        change_ranks,
        reorder_states,
        change_seen,
        drop_chain,
        change_result,
        change_input,
        change_max_len,
        claim_approximant,
    ]
