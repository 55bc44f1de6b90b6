#!/usr/bin/env python3
"""Check `pnk export --prism` against Storm: both must give the same fraction for each model.

Usage: benches/prism.py [--pnk PATH] [--random N]

The models are the examples, some networks, and seeded random programs. Needs `stormpy` 2.0.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import stormpy

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = 'P=? [F "output"]'


@dataclass
class Check:
    """A program with its options, a query of pnk's, and the property that should equal it."""

    name: str
    program: list[str]
    query: str = "nonempty"
    formula: str = OUTPUT


def run(pnk: str, *arguments: str) -> str:
    """What pnk prints."""
    done = subprocess.run([pnk, *arguments], cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"pnk {' '.join(arguments)}: {done.stderr}")
    return done.stdout


def storm(model: Path, formula: str) -> tuple[Fraction, int]:
    """Storm's exact value, and its number of states."""
    program = stormpy.parse_prism_program(str(model))
    question = stormpy.parse_property(formula, context=program)
    chain = stormpy.build_model[stormpy.Rational](program, question)
    result = stormpy.model_checking(chain, question, environment=stormpy.environments.exact())
    return Fraction(str(result.get_value(chain.initial_states[0]))), chain.nr_states


def guarded(draw: random.Random, size: int) -> str:
    """A program of one packet, with names and values that PRISM does not allow."""
    field = draw.choice(["f", "init", "π'"])
    value = draw.choice(["0", "1", "F", "10.0.0.1", "9999999999"])
    if size < 2:
        simple = [f"{field}<-{value}"] * 4 + ["dup", f"{field}!={value}", "(skip +[2/3] drop)"]
        return draw.choice(simple)
    p, q = guarded(draw, size // 2), guarded(draw, size // 2)
    weight = draw.choice(["1/2", "1/3", "1/3^30"])
    return draw.choice(
        [
            f"({p}; {q})",
            f"({p} +[{weight}] {q})",
            f"(if {field}={value} then {p} else {q})",
            f"(while {field}={value} do ({p} +[{weight}] {q}))",
            f"({p}; g<-1; g=0 & {q})",
        ]
    )


def checks(pnk: str, folder: Path, count: int) -> Iterator[Check]:
    """All that is compared."""
    for scheme in ["f0", "f3", "f35"]:
        for p, k in [(4, "any"), (4, "3"), (6, "4")]:
            constants = [f"--const={c}" for c in [f"scheme={scheme}", f"p={p}", f"k={k}"]]
            yield Check(f"F10, {scheme}, p={p}, k={k}", ["examples/f10.pnk", *constants])
    die, bayes = ["examples/die.pnk"], ["examples/bayes.pnk"]
    yield Check("die, a six", die, "exists(face=6)", 'P=? [F "output" & face=6]')
    yield Check("die, flips", die, "crossings(skip, skip)", 'R{"dups"}=? [F "done"]')
    yield Check("Bayes", bayes, "exists(rain=1; wet=1)", 'P=? [F "output" & rain=1 & wet=1]')
    for scheme in ["ecmp", "ksp", "walk"]:
        network = folder / f"{scheme}.pnk"
        options = ["--scheme", scheme, "--loss", "1/10", "--emit-program"]
        network.write_text(run(pnk, "net", "examples/networks/abilene.dot", *options), "utf-8")
        yield Check(f"Abilene, {scheme}", [str(network)])
    draw = random.Random(2017)
    for number in range(count):
        program = ["-e", f"(f<-1 + skip); {guarded(draw, 16)}"]
        yield Check(f"random {number}", program, "exists(f=1)", 'P=? [F "output" & f=1]')


def main() -> None:
    """Prints a line for each named model and each difference, and fails if there is a difference."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pnk", default=str(ROOT / "target/release/pnk"))
    parser.add_argument("--random", type=int, default=200, help="the number of random programs")
    options = parser.parse_args()
    verdicts, proper = [], 0
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.pm"
        for check in checks(options.pnk, Path(folder), options.random):
            model.write_text(run(options.pnk, "export", "--prism", *check.program), "ascii")
            question = ["-q", check.query, "--only-limit", "--json"]
            answer = json.loads(run(options.pnk, "expect", *check.program, *question))
            ours, (theirs, states) = Fraction(answer["limit"]), storm(model, check.formula)
            verdicts.append(ours == theirs)
            proper += ours not in (0, 1)
            if ours != theirs:
                print(f"{check.name}: pnk gives {ours} and Storm {theirs} for {check.program}")
            elif not check.name.startswith("random"):
                print(f"{check.name}: both give {float(ours):.6f}; {states} states")
    print(f"{sum(verdicts)} of {len(verdicts)} fractions are equal; {proper} are neither 0 nor 1")
    sys.exit(not all(verdicts))


if __name__ == "__main__":
    main()
