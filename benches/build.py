#!/usr/bin/env python3
"""Measure what the README's two commands cost from clean, here and in an earlier commit.

Usage: benches/build.py [--rounds N] [COMMIT]

COMMIT is by default the release that `.ci/released` names. Each command is read from its own
README, and runs in a fresh clone with its crates already downloaded. The two commits take turns,
and the cost is the least CPU time of the rounds, since other load on a machine only adds to it.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
JOBS = ("cargo run", "cargo test")


def release() -> str:
    """The commit of the last release."""
    [commit] = re.findall(r"^release=(\w+)$", (ROOT / ".ci/released").read_text(), re.MULTILINE)
    return str(commit)


def cost(commit: str, job: str) -> tuple[str, float]:
    """The first command in the commit's README that starts with `job`, and its CPU seconds."""
    with tempfile.TemporaryDirectory() as clone, tempfile.TemporaryFile("w+") as log:
        subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, clone], check=True)
        subprocess.run(["git", "checkout", "-q", "--detach", commit], cwd=clone, check=True)
        subprocess.run(["cargo", "fetch", "-q", "--locked"], cwd=clone, check=True)
        lines = (Path(clone) / "README.md").read_text(encoding="utf-8").splitlines()
        command = next(line for line in lines if line.startswith(job))
        clean = os.environ | {"CARGO_TARGET_DIR": f"{clone}/target", "RUSTC_WRAPPER": ""}
        clean.pop("CARGO_INCREMENTAL", None)
        child = subprocess.Popen(command.split(), cwd=clone, env=clean, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        # `pnk` exits with 1 when its answer is no, and cargo with 101 when it fails.
        if child.returncode not in (0, 1):
            log.seek(0)
            sys.exit(f"{log.read()[-4000:]}\n`{command}` failed in {commit}")
        return command, usage.ru_utime + usage.ru_stime


def main() -> None:
    """Prints each run, and then the change for each command."""
    parser = argparse.ArgumentParser(description="The cost of the README's commands, from clean.")
    parser.add_argument("commit", nargs="?", default=release(), help="the commit to compare with")
    parser.add_argument("--rounds", type=int, default=2, help="the runs of each command")
    arguments = parser.parse_args()
    for job in JOBS:
        costs: dict[str, list[float]] = {arguments.commit: [], "HEAD": []}
        for _ in range(arguments.rounds):
            for commit, seconds in costs.items():
                command, spent = cost(commit, job)
                seconds.append(spent)
                print(f"{commit[:7]:8}{spent:5.0f} s  {command}", flush=True)
        before, after = min(costs[arguments.commit]), min(costs["HEAD"])
        print(f"{job}: from {before:.0f} s to {after:.0f} s, {after / before - 1:+.0%}", flush=True)


if __name__ == "__main__":
    main()
