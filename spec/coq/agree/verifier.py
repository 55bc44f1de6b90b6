"""Runs `pnk check` and the extracted checker on honest and edited certificates of every kind."""

import json
import os
import re
import resource
import subprocess
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from pathlib import Path
from random import Random
from typing import TypeVar

import commands
import tampering
from commands import ROOT, Command
from servers import Disagreement, Json, ask
from tampering import Siblings

ACCEPTED, REJECTED, BAD_INPUT, LIMIT = range(4)
EDITS = 10
LARGEST = 40_000
"""The bytes of the largest certificate that is edited."""

A = TypeVar("A")
B = TypeVar("B")
Done = subprocess.CompletedProcess[bytes]


def run(command: Sequence[str], given: bytes = b"") -> Done:
    return subprocess.run(command, input=given, capture_output=True, check=False)


def in_parallel(work: Callable[[A], B], items: Iterable[A]) -> list[B]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, items))


@dataclass
class Checkers:
    pnk: str
    verifier: str
    folder: Path

    def __post_init__(self) -> None:
        self.numbers = count()

    def certify(self, command: Command, work: str = "1e7") -> Json:
        """The certificate that `command` writes, or None if it has no exact answer."""
        out = self.folder / f"{next(self.numbers)}.json"
        run([self.pnk, *command, "--limit", f"work={work}", "--certify", str(out)])
        return json.loads(out.read_text("utf-8")) if out.exists() else None

    def must_certify(self, command: Command) -> Json:
        if certificate := self.certify(command, work="4e8"):
            return certificate
        raise Disagreement(f"{command} writes no certificate")

    def on_bytes(self, text: bytes) -> tuple[Done, Done]:
        return run([self.pnk, "check", "-"], text), run(
            [self.verifier, "--seconds", "20", "-"], text
        )

    def on(self, certificate: Json) -> tuple[Done, Done]:
        return self.on_bytes(json.dumps(certificate).encode())

    def agreed(self, case: tuple[str, Json]) -> int:
        """The status that both give to a certificate, or LIMIT if either reaches one."""
        origin, certificate = case
        kernel, model = self.on(certificate)
        if LIMIT in (kernel.returncode, model.returncode):
            return LIMIT
        if kernel.returncode != model.returncode:
            said = [(done.stdout + done.stderr).decode()[:300] for done in (kernel, model)]
            raise Disagreement(
                f"{origin}: pnk check exits with {kernel.returncode} ({said[0]}), and verify with"
                f" {model.returncode} ({said[1]}) on\n{json.dumps(certificate)}"
            )
        return kernel.returncode


def honest(checkers: Checkers, rng: Random, each: int) -> list[tuple[str, Json]]:
    """The stored certificates, and about `each` from every generator, with where they come from."""
    stored = [*ROOT.glob("tests/stored/*.json"), *ROOT.glob("spec/coq/agree/stored/*.json")]
    found = [(path.name, json.loads(path.read_text("utf-8"))) for path in sorted(stored)]
    found += [(str(command), checkers.must_certify(command)) for command in commands.FIXED]
    for generator in commands.GENERATORS:
        tried = [generator(rng) for _ in range(each)]
        written = zip(tried, in_parallel(checkers.certify, tried), strict=True)
        small = [(str(c), w) for c, w in written if w and len(json.dumps(w)) <= LARGEST]
        if len(small) < each / 3:
            raise Disagreement(f"few commands write a certificate, of those like {tried[0]}")
        found += small
    return found


def variants(checkers: Checkers, certificates: Sequence[Json]) -> Siblings:
    """The kinds of statement, proof and rule that pnk reads. It lists them if given another."""
    probes: dict[str, Json] = {}
    for certificate in certificates:
        for place in tampering.places(certificate):
            value, tag = place.value, tampering.tag_of(place.value)
            if tag is not None and tag not in probes:
                place.put(tampering.retagged(value, "?"))
                probes[tag] = {"op": "check", "certificate": deepcopy(certificate)}
                place.put(value)
    siblings = {}
    for answer in ask([checkers.pnk, "serve"], list(probes.values())):
        _, _, listed = json.dumps(answer).partition("unknown variant `?`, expected")
        tags = re.findall(r"`(\w+)`", listed)
        siblings.update(dict.fromkeys(tags, tags))
    if "order" not in siblings:
        raise Disagreement("pnk does not list the kinds of statement that it reads")
    return siblings


def tags(certificate: Json) -> set[str | None]:
    return {tampering.tag_of(place.value) for place in tampering.places(certificate)}


def kind(certificate: Json) -> str:
    return f"{certificate['statement']['kind']} by {tampering.tag_of(certificate['proof'])}"


def compare_statuses(checkers: Checkers, valid: Sequence[tuple[str, Json]], rng: Random) -> None:
    """Both accept the `valid` certificates and agree on their edits, and no variant is left out."""
    large = [(str(command), checkers.must_certify(command)) for command in commands.LIBRARIES]
    for case, status in zip(
        [*valid, *large], in_parallel(checkers.agreed, [*valid, *large]), strict=True
    ):
        if status != ACCEPTED:
            raise Disagreement(f"the certificate of {case[0]} gets the status {status}")
    siblings = variants(checkers, [certificate for _, certificate in valid])
    kinds = Counter(kind(certificate) for _, certificate in valid)
    seen = set().union(*(tags(certificate) for _, certificate in valid))
    tally: Counter[tuple[str, int]] = Counter()
    for origin, certificate in valid:
        name = kind(certificate)
        edits = [
            tampering.edited(rng, certificate, siblings)
            for _ in range(max(EDITS, 6 * EDITS // kinds[name]))
        ]
        cases = [(f"{origin}, edited at {role}", edited) for role, edited in edits]
        for (_, edited), status in zip(cases, in_parallel(checkers.agreed, cases), strict=True):
            tally[name, status] += 1
            seen |= tags(edited) if status == ACCEPTED else set()
    print(f"  {'':26}honest   edits: accepted rejected  bad input  limit")
    for name, honest_ones in sorted(kinds.items()):
        accepted, rejected, bad, limit = (tally[name, status] for status in range(4))
        print(f"  {name:26}{honest_ones:6}{accepted:18}{rejected:9}{bad:11}{limit:7}", flush=True)
        if rejected < accepted or 10 * limit > rejected:
            raise Disagreement(f"{name}: too few edits gave a forgery that both checkers reject")
    if missing := sorted(set(siblings) - seen):
        raise Disagreement(f"no accepted certificate has the variants {missing}")
    print(f"  these use all {len(siblings)} variants of statements, proofs and rules")


def stated_numbers(value: Json) -> set[Fraction]:
    """The fractions of a statement, outside its programs."""
    if tampering.is_fraction(value):
        return {Fraction(value)}
    if tampering.is_program(value) or not isinstance(value, list | dict):
        return set()
    return set().union(*map(stated_numbers, value.values() if isinstance(value, dict) else value))


def check_printed(checkers: Checkers, valid: Sequence[tuple[str, Json]]) -> None:
    """What verify prints has every number of the statement, and programs that mean the same."""
    requests = []
    for origin, certificate in valid:
        statement = certificate["statement"]
        printed = run([checkers.verifier, "-"], json.dumps(certificate).encode()).stdout.decode()
        numbers = {Fraction(word) for word in re.findall(r"\d+(?:/\d+)?", printed)}
        if missing := stated_numbers(statement) - numbers:
            raise Disagreement(f"{origin}: verify does not print {missing}:\n{printed}")
        for key, label in [("program", "program"), ("left", "P"), ("right", "Q")]:
            if tampering.is_program(statement.get(key)):
                (text,) = re.findall(rf"^{label}: (.*(?:\n .*)*)", printed, re.MULTILINE)
                inputs = [[{}], [{"f": 1}]]
                requests += [
                    {"op": "eval", "program": program, "input": inputs, "n": 2}
                    for program in (statement[key], text)
                ]
    answers = ask([checkers.pnk, "serve"], requests)
    for request, tree, text in zip(requests[1::2], answers[::2], answers[1::2], strict=True):
        if tree != text:
            raise Disagreement(f"verify prints another program: {request['program']}")
    print(f"  the statements as printed have their numbers, and {len(requests) // 2} programs")


def check_files(checkers: Checkers) -> None:
    """Both give the same status to a file as people save it, and to one that is no certificate."""
    text = (ROOT / "tests/stored/limit.json").read_text("utf-8")
    spaced = json.dumps(json.loads(text), indent=2).replace("\n", "\r\n")
    files = [
        *((spaced.encode(code), ACCEPTED) for code in ("utf-8", "utf-8-sig", "utf-16")),
        (("\ufeff" + spaced).encode("utf-16-be"), ACCEPTED),
        (text.replace('"n"', '"n": null, "n"', 1).encode(), REJECTED),
        (text.replace('"h1"', '"h 1"').encode(), REJECTED),
        (text.replace('"10.0.0.1"', '"10.0.0.01"').encode(), REJECTED),
        (b'{"format": 1, "statement": 0, "proof": 0}', REJECTED),
        (b'{"format": 2, "statement": 0, "proof": 0}', BAD_INPUT),
        *((junk, BAD_INPUT) for junk in (b"", b"{}", b"7", b"f<-1", b"\xff\x00\x01")),
        *((bad.encode(), BAD_INPUT) for bad in (text[:-9], text + text, "/**/" + text)),
    ]
    for content, status in files:
        statuses = [done.returncode for done in checkers.on_bytes(content)]
        if statuses != [status, status]:
            raise Disagreement(f"the statuses are {statuses}, not {status}, on {content[:200]!r}")
    print(f"  both give the same status to {len(files)} other files")


def check_abilene(checkers: Checkers) -> None:
    """The script itself accepts the random walk between all pairs, within a minute."""
    out, topology = checkers.folder / "abilene.json", ROOT / "examples/networks/abilene.dot"
    run([checkers.pnk, "net", str(topology), "--scheme", "walk", "--certify", str(out)])
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = run([str(ROOT / "spec/coq/verify"), "--seconds", "60", str(out)])
    if done.returncode != ACCEPTED:
        raise Disagreement(f"Abilene's walk: {(done.stdout + done.stderr).decode()}")
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    print(f"  Abilene's walk, all pairs, is accepted in {seconds:.1f} s", flush=True)


def compare_checkers(checkers: Checkers, rng: Random, each: int) -> None:
    print("pnk check against spec/coq/verify:", flush=True)
    valid = honest(checkers, rng, each)
    compare_statuses(checkers, valid, rng)
    check_printed(checkers, valid)
    check_files(checkers)
    check_abilene(checkers)
