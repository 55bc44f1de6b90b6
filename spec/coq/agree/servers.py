"""Talks to a program that speaks the oracle protocol."""

import json
import subprocess
from collections.abc import Sequence
from typing import Any

Json = Any


class Disagreement(Exception):
    """The comparison failed."""


def ask(command: Sequence[str], requests: Sequence[Json]) -> list[Json]:
    """The answers of one run of `command` to all `requests`."""
    lines = "".join(json.dumps(request) + "\n" for request in requests)
    done = subprocess.run(
        command, input=lines, stdout=subprocess.PIPE, encoding="utf-8", check=True
    )
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    if len(answers) != len(requests):
        raise Disagreement(f"{command[0]} answered {len(answers)} of {len(requests)} requests")
    return answers
