#!/usr/bin/env python3
"""Measure what the README's two commands cost from clean, here and in an earlier commit.

Usage: benches/build.py [COMMIT]

COMMIT is by default the release that `.ci/released` names. Each command is read from its own
README, and runs in a fresh clone with its crates already downloaded. The two clones run at the same
time, so that a machine whose speed drifts treats both alike. The cost is CPU time.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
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
        child = subprocess.Popen(command.split(), cwd=clone, env=clean, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        # `pnk` exits with 1 when its answer is no, and cargo with 101 when it fails.
        if child.returncode not in (0, 1):
            log.seek(0)
            sys.exit(f"{log.read()[-4000:]}\n`{command}` failed in {commit}")
        return command, usage.ru_utime + usage.ru_stime


def main() -> None:
    """Prints a row for each command."""
    parser = argparse.ArgumentParser(description="The cost of the README's commands, from clean.")
    parser.add_argument("commit", nargs="?", default=release(), help="the commit to compare with")
    commits = [parser.parse_args().commit, "HEAD"]
    print(f"| in {commits[0][:7]} | CPU time | now | CPU time | change |\n|---|---|---|---|---|")
    for job in JOBS:
        with ThreadPoolExecutor() as pool:
            (old, before), (new, after) = pool.map(cost, commits, [job, job])
        change = after / before - 1
        print(f"| `{old}` | {before:.0f} s | `{new}` | {after:.0f} s | {change:+.0%} |", flush=True)


if __name__ == "__main__":
    main()
