#!/usr/bin/env python3
"""Measure what the README's two commands cost from clean, here and in an earlier commit.

Usage: benches/build.py [--rounds N] [--job run|test] [COMMIT]

COMMIT is by default the release that `.ci/released` names. Each command is read from its own
README, and runs in a fresh clone with its crates already downloaded. A shared machine's speed
drifts by more than the difference that is sought, so the two commits run at the same time, each
again and again until the slower has done its rounds. The cost is the mean CPU time of a run.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from threading import Event

ROOT = Path(__file__).resolve().parent.parent
JOBS = ("run", "test")


def release() -> str:
    """The commit of the last release."""
    [commit] = re.findall(r"^release=(\w+)$", (ROOT / ".ci/released").read_text(), re.MULTILINE)
    return str(commit)


def cost(commit: str, job: str) -> tuple[str, float]:
    """The first `cargo JOB` in the commit's README, and its CPU seconds."""
    with tempfile.TemporaryDirectory() as clone, tempfile.TemporaryFile("w+") as log:
        subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, clone], check=True)
        subprocess.run(["git", "checkout", "-q", "--detach", commit], cwd=clone, check=True)
        subprocess.run(["cargo", "fetch", "-q", "--locked"], cwd=clone, check=True)
        lines = (Path(clone) / "README.md").read_text(encoding="utf-8").splitlines()
        command = next(line for line in lines if line.startswith(f"cargo {job}"))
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


def race(commits: list[str], job: str, rounds: int) -> list[float]:
    """The mean cost of `job` in each of `commits`, which run side by side."""
    costs: list[list[float]] = [[] for _ in commits]
    failed = Event()

    def is_done(own: list[float]) -> bool:
        """The cheaper commit stops after the run that ends nearest to the other's last."""
        if len(own) < rounds or not all(costs):
            return False
        return sum(own) + mean(own) / 2 >= rounds * max(map(mean, costs))

    def repeat(commit: str, own: list[float]) -> float:
        try:
            while not (failed.is_set() or is_done(own)):
                command, spent = cost(commit, job)
                own.append(spent)
                print(f"{commit[:7]:8}{spent:5.0f} s  {command}", flush=True)
        except BaseException:
            failed.set()
            raise
        return mean(own)

    with ThreadPoolExecutor(len(commits)) as pool:
        return list(pool.map(repeat, commits, costs))


def main() -> None:
    """Prints each run, and then the change for each command."""
    parser = argparse.ArgumentParser(description="The cost of the README's commands, from clean.")
    parser.add_argument("commit", nargs="?", default=release(), help="the commit to compare with")
    parser.add_argument("--rounds", type=int, default=2, help="the least runs of a command")
    parser.add_argument("--job", choices=JOBS, help="measure only this command")
    arguments = parser.parse_args()
    for job in [arguments.job] if arguments.job else JOBS:
        before, after = race([arguments.commit, "HEAD"], job, arguments.rounds)
        change = after / before - 1
        print(f"cargo {job}: from {before:.0f} s to {after:.0f} s, {change:+.0%}", flush=True)


if __name__ == "__main__":
    main()
