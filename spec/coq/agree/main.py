"""Tests pnk against what is extracted from Coq: its answers, and its verdicts on certificates."""

import argparse
import json
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from copy import deepcopy
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import limits
import orders
import scopes
from servers import Disagreement, Json, ask
from verifier import Checkers, compare_checkers


def conform(pnk: str, oracle: str, seed: int, cases: int) -> None:
    """Fails on a wrong answer, or if the oracle declines so much that a pass says little."""
    command = [pnk, "conform", "--json", "--seed", str(seed), "--cases", str(cases), "--", oracle]
    done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if done.returncode != 0:
        raise Disagreement(f"pnk conform exits with {done.returncode}: {done.stdout}")
    report = json.loads(done.stdout)
    print(f"pnk conform: {report['passed']} passed, {report['failed']} failed,", end=" ")
    print(f"{report['unsupported']} unsupported", flush=True)
    if report["failed"] or report["passed"] < 0.99 * cases:
        raise Disagreement("pnk conform must pass 99% of its cases and fail none")


def verdicts(checker: Sequence[str], certificates: Sequence[Json]) -> list[bool]:
    """Whether `checker` accepts each. To call a certificate malformed is to refuse it."""
    answers = ask(checker, [{"op": "check", "certificate": c} for c in certificates])
    for answer in answers:
        if "accepted" not in answer and "error" not in answer:
            raise Disagreement(f"{checker[0]} gives no verdict: {answer}")
    return [answer.get("accepted") is True for answer in answers]


def compare_verdicts(
    title: str,
    checkers: tuple[Sequence[str], Sequence[str]],
    valid: Sequence[Json],
    edits: Callable[[Json], list[orders.Edit]],
    rng: Random,
) -> None:
    """Both checkers must accept the `valid` certificates, and agree on five edits of each."""
    cases = [("untouched", certificate) for certificate in valid]
    for certificate in valid:
        for edit in rng.sample(edits(certificate), 5):
            edited = deepcopy(certificate)
            edit(rng, edited)
            cases.append((edit.__name__, edited))
    kernel, model = (verdicts(checker, [c for _, c in cases]) for checker in checkers)
    tally: Counter[tuple[str, bool]] = Counter()
    for (name, certificate), by_kernel, by_model in zip(cases, kernel, model, strict=True):
        if by_kernel != by_model or (name == "untouched" and not by_model):
            raise Disagreement(
                f"{title}, {name}: accepted by pnk: {by_kernel}; by the model: {by_model}\n"
                + json.dumps(certificate)
            )
        tally[name, by_model] += 1
    accepted, refused = sum(model), len(model) - sum(model)
    print(f"{title}: both checkers accept {accepted} and refuse {refused}")
    for name in sorted({name for name, _ in cases}):
        print(
            f"  {name:28}{tally[name, True]:6} accepted{tally[name, False]:6} refused", flush=True
        )
    if refused < len(valid):
        raise Disagreement(f"{title}: too few edits gave a forgery")


def compare_relations(
    servers: tuple[Sequence[str], Sequence[str]], requests: Sequence[Json]
) -> None:
    """Both servers must find the same relation for each request."""
    kernel, model = (ask(server, requests) for server in servers)
    for request, by_kernel, by_model in zip(requests, kernel, model, strict=True):
        if "relation" not in by_model or by_kernel.get("relation") != by_model["relation"]:
            raise Disagreement(f"{json.dumps(request)}\npnk: {by_kernel}\nthe model: {by_model}")
    tally = Counter(answer["relation"] for answer in model)
    found = ", ".join(f"{count} {relation}" for relation, count in sorted(tally.items()))
    print(f"comparisons within a scope: both find {found}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pnk")
    parser.add_argument("oracle")
    parser.add_argument("verifier")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--cases", type=int, default=10_000)
    options = parser.parse_args()
    rng, checkers = Random(options.seed), ([options.pnk, "serve"], [options.oracle])
    count = max(20, options.cases // 10)
    try:
        with TemporaryDirectory() as folder:
            commands = Checkers(options.pnk, options.verifier, Path(folder))
            compare_checkers(commands, rng, max(20, options.cases // 400))
        valid = [c for prover in checkers for c in orders.certificates(rng, count, prover)]
        compare_verdicts("order certificates", checkers, valid, orders.edits, rng)
        valid = limits.certificates(rng, count // 2, options.pnk)
        compare_verdicts("limit certificates", checkers, valid, limits.edits, rng)
        compare_relations(checkers, scopes.requests(rng, count // 2))
        conform(options.pnk, options.oracle, options.seed, options.cases)
    except (Disagreement, subprocess.CalledProcessError, OSError) as failure:
        sys.exit(f"spec/coq/check: {failure}")


if __name__ == "__main__":
    main()
