"""Builds all the mutants of the kernel into one program, and runs each on the recorded certificates.

`.ci/mutants` calls this in a copy of the kernel, with the list of `cargo mutants --list --json` on
standard input. Each function gets a copy of its body for each of its mutants, behind a test of the
mutant's number. So there is one build, and a mutant costs only the certificates that reach it.
"""

import json
import re
import resource
import signal
import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PROGRAM = "target/debug/kernel"
# The most certificates that a mutant gets in each pass, and its seconds of CPU time for them.
PASSES = [(150, 2), (None, 60)]


@dataclass
class Mutant:
    """A replacement of the characters from `start` to `end` of a file."""

    name: str
    start: int
    end: int
    text: str
    number: int = 0
    outcome: str = ""


@dataclass
class Function:
    """The body of a function, from its opening brace to just after its closing one."""

    start: int
    end: int
    iterates: bool
    number: int = 0
    mutants: list[Mutant] = field(default_factory=list)


def offsets(source: str, span: dict[str, dict[str, int]]) -> tuple[int, int]:
    lines = source.splitlines(keepends=True)
    start, end = (
        sum(map(len, lines[: at["line"] - 1])) + at["column"] - 1
        for at in (span["start"], span["end"])
    )
    return start, end


def functions(path: str, source: str, listed: list[dict[str, Any]]) -> list[Function]:
    """The outermost functions of a file with their mutants, and one more for each `require`."""
    found: list[Function] = []
    spans = {offsets(source, m["function"]["span"]) for m in listed if m["function"]}
    for start, end in sorted(spans):
        line = source.rfind("\n", 0, start) + 1
        signature = re.compile(r"^[^/\n]*\bfn [^{]*", re.MULTILINE).search(source, line)
        if signature and (not found or start >= found[-1].end):
            iterates = re.search(r"-> impl \w*Iterator", signature[0]) is not None
            found.append(Function(signature.end(), end, iterates))
    mutants = [Mutant(m["name"], *offsets(source, m["span"]), m["replacement"]) for m in listed]
    for call in re.finditer(r"\brequire(?=\()", source):
        line = source.count("\n", 0, call.start()) + 1
        mutants.append(Mutant(f"{path}:{line}: skip this `require`", *call.span(), "crate::waive"))
    for function in found:
        function.mutants = [m for m in mutants if function.start < m.start < function.end]
    return found


def weave(source: str, found: list[Function]) -> tuple[str, list[tuple[range, Mutant]]]:
    """The file with the mutants that are still untried, and the lines that each takes."""
    text, done, places = "", 0, []
    for function in found:
        # Two closures never have one type, so iterators are compared as vectors.
        finish = ".collect::<Vec<_>>().into_iter()" if function.iterates else ""
        text += source[done : function.start] + f"{{ let mutant_ = crate::enter({function.number});"
        for m in (m for m in function.mutants if not m.outcome):
            body = source[function.start : m.start] + m.text + source[m.end : function.end]
            first = text.count("\n") + 2
            text += f"\nif mutant_ == {m.number} {{ return ({body}){finish}; }}"
            places.append((range(first, text.count("\n") + 2), m))
        text += f"\n({source[function.start : function.end]}){finish} }}"
        done = function.end
    return text + source[done:], places


def build(sources: dict[str, str], files: dict[str, list[Function]]) -> None:
    """Builds the program, less the mutants that the compiler refuses."""
    while True:
        places = {}
        for path, found in files.items():
            text, places[path] = weave(sources[path], found)
            Path(path).write_text(text, encoding="utf-8")
        command = ["cargo", "build", "--message-format=json"]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
        if done.returncode == 0:
            return
        messages = (json.loads(line).get("message") for line in done.stdout.splitlines())
        errors = [message for message in messages if message and message["level"] == "error"]
        refused = []
        for span in (span for error in errors for span in error["spans"] if span["is_primary"]):
            while span["expansion"]:
                span = span["expansion"]["span"]
            near = places.get(span["file_name"], [])
            refused += [mutant for lines, mutant in near if span["line_start"] in lines]
        if not refused:
            sys.exit("".join(error["rendered"] for error in errors) or "the build failed")
        for mutant in refused:
            mutant.outcome = "unviable"


def reached() -> dict[int, list[str]]:
    """The certificates that enter each function of the kernel as it is, the most telling first.

    Those are the quickest for each verdict and set of functions, then the next for each.
    """
    lines = subprocess.run([PROGRAM], stdout=subprocess.PIPE, text=True, check=True).stdout
    alike: Counter[str] = Counter()
    ranked = []
    for seconds, path, entered in sorted(json.loads(line) for line in lines.splitlines()):
        kind = f"{Path(path).suffix}{entered}"
        alike[kind] += 1
        ranked.append(((alike[kind], seconds), path, entered))
    certificates = defaultdict(list)
    for _, path, entered in sorted(ranked):
        for function in entered:
            certificates[function].append(path)
    return certificates


def outcome(mutant: Mutant, certificates: list[str], seconds: int) -> str:
    done = subprocess.run(
        [PROGRAM, str(mutant.number)],
        input="\n".join(certificates).encode(),
        capture_output=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1)),
    )
    return {0: "missed", -signal.SIGXCPU: "timeout"}.get(done.returncode, "caught")


def run(everything: list[Function]) -> None:
    """Tries each mutant on a few certificates, and those that are left on all."""
    certificates = reached()
    mutants = [(mutant, function) for function in everything for mutant in function.mutants]
    for most, seconds in PASSES:
        print(f"With {most or 'all'} of the certificates that reach a mutant:", flush=True)
        for mutant, function in mutants:
            if mutant.outcome not in ("caught", "unviable"):
                mutant.outcome = outcome(mutant, certificates[function.number][:most], seconds)
                print(f"{mutant.outcome:9}{mutant.name}", flush=True)
        counts = Counter(mutant.outcome for mutant, _ in mutants)
        print(f"{len(mutants)} mutants: {dict(counts)}", flush=True)


def main() -> None:
    listed = defaultdict(list)
    for entry in json.load(sys.stdin):
        listed[entry["file"]].append(entry)
    sources = {path: Path(path).read_text(encoding="utf-8") for path in listed}
    files = {path: functions(path, sources[path], listed[path]) for path in listed}
    everything = [function for found in files.values() for function in found]
    mutants = [mutant for function in everything for mutant in function.mutants]
    for number, function in enumerate(everything):
        function.number = number
    for number, mutant in enumerate(mutants, 1):
        mutant.number = number

    build(sources, files)
    run(everything)


if __name__ == "__main__":
    main()
