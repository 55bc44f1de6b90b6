#!/usr/bin/env python3
"""Time `pnk net` against Storm's exact solver, and check that the fractions agree.

Usage: benches/storm.py [--pnk PATH] [--only WORD] [--tenth]

pnk is timed as a whole process, from reading the topology to printing. Storm is timed on its solver
alone, on a chain that this script has built for it from the same graph. Both times are CPU time, user
and system, over all threads. Needs `stormpy` 2.0 and GNU `time`.
"""

import argparse
import json
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict, deque
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import stormpy

ROOT = Path(__file__).resolve().parent.parent
RUNS = 5

Edges = list[tuple[str, str]]
Row = dict[int, Fraction]


@dataclass
class Workload:
    """One network, one scheme and the pairs that send."""

    name: str
    edges: Edges
    scheme: str
    loss: Fraction
    pairs: Edges
    goal: int


def grid(width: int, height: int) -> Edges:
    """A grid, row by row."""
    across = [(f"n{r}_{c}", f"n{r}_{c + 1}") for r in range(height) for c in range(width - 1)]
    down = [(f"n{r}_{c}", f"n{r + 1}_{c}") for r in range(height - 1) for c in range(width)]
    return across + down


def diamonds(count: int) -> Edges:
    """Diamonds of four switches, each linked to the next."""
    sides = [("in", "up"), ("in", "down"), ("up", "out"), ("down", "out")]
    inside = [(f"{a}{i}", f"{b}{i}") for i in range(count) for a, b in sides]
    return inside + [(f"out{i}", f"in{i + 1}") for i in range(count - 1)]


def fat_tree(k: int) -> Edges:
    """The switches of a fat tree with k pods."""
    half = range(k // 2)
    wires = [(pod, i, j) for pod in range(k) for i in half for j in half]
    lower = [(f"edge{pod}_{i}", f"agg{pod}_{j}") for pod, i, j in wires]
    return lower + [(f"agg{pod}_{i}", f"core{i}_{j}") for pod, i, j in wires]


def stored(name: str) -> Edges:
    """A graph from benches/networks."""
    return re.findall(r"(\w+) -- (\w+)", (ROOT / f"benches/networks/{name}.dot").read_text())


def all_pairs(edges: Edges, prefix: str) -> Edges:
    """The ordered pairs of the nodes whose names have this prefix."""
    nodes = sorted({node for edge in edges for node in edge if node.startswith(prefix)})
    return [(a, b) for a in nodes for b in nodes if a != b]


def workloads(tenth: bool) -> list[Workload]:
    """The five workloads, or the same at about a tenth of their states."""
    width, height = (8, 9) if tenth else (26, 29)
    planar, chain, nodes, k = (50, 410, 45, 8) if tenth else (500, 4096, 143, 16)
    percent, permille = Fraction(1, 100), Fraction(1, 1000)
    corners = [("n0_0", f"n{height - 1}_{width - 1}")]
    one_pair, ends = [("n0", f"n{planar - 1}")], [("in0", f"out{chain - 1}")]
    irregular, tree = stored(f"irregular-{nodes}"), fat_tree(k)
    return [
        Workload(f"grid {width}x{height}", grid(width, height), "walk", percent, corners, 400),
        Workload(f"planar {planar}", stored(f"planar-{planar}"), "walk", percent, one_pair, 100),
        Workload(f"diamonds {chain}", diamonds(chain), "ecmp", permille, ends, 100),
        Workload(f"irregular {nodes}", irregular, "walk", percent, all_pairs(irregular, "n"), 20),
        Workload(f"fat tree {k}", tree, "ecmp", permille, all_pairs(tree, "edge"), 5),
    ]


def distances(neighbours: dict[str, list[str]], target: str) -> dict[str, int]:
    """The hops from each node to the target."""
    found, queue = {target: 0}, deque([target])
    while queue:
        node = queue.popleft()
        for other in neighbours[node]:
            if other not in found:
                found[other] = found[node] + 1
                queue.append(other)
    return found


def chain_of(work: Workload) -> tuple[list[Row], list[int]]:
    """The moves, and each pair's start. State 0 is delivered, 1 lost, others (switch, target)."""
    neighbours: dict[str, list[str]] = defaultdict(list)
    for a, b in work.edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    hops = {target: distances(neighbours, target) for target in {b for _, b in work.pairs}}
    states: Edges = []
    numbers: dict[tuple[str, str], int] = {}

    def number(node: str, target: str) -> int:
        if node == target:
            return 0
        if (node, target) not in numbers:
            numbers[node, target] = 2 + len(states)
            states.append((node, target))
        return numbers[node, target]

    starts = [number(a, b) for a, b in work.pairs]
    rows = [{0: Fraction(1)}, {1: Fraction(1)}]
    for node, target in states:  # `number` appends the states that are found on the way
        far = hops[target]
        choices = [n for n in neighbours[node] if work.scheme == "walk" or far[n] < far[node]]
        share = (1 - work.loss) / len(choices)
        rows.append({1: work.loss} | {number(other, target): share for other in choices})
    return rows, starts


def run_storm(rows: list[Row], starts: list[int]) -> tuple[Fraction, float]:
    """The mean probability of delivery, and the seconds of the solver, without that mean."""
    exact = stormpy.Rational
    builder = stormpy.datastructures.SparseMatrixBuilder[exact](rows=len(rows), columns=len(rows))
    for state, row in enumerate(rows):
        for column, weight in sorted(row.items()):
            builder.add_next_value(state, column, exact(str(weight)))
    labels = stormpy.models.StateLabeling(len(rows))
    for label, members in [("init", starts), ("delivered", [0])]:
        labels.add_label(label)
        for state in members:
            labels.add_label_to_state(label, state)
    parts = stormpy.models.SparseModelComponents[exact](builder.build(), labels)
    model = stormpy.models.SparseDtmc[exact](parts)
    question = stormpy.parse_property('P=? [F "delivered"]')
    times: list[float] = []
    while len(times) < RUNS and sum(times) < 5:
        started = time.process_time()
        result = stormpy.model_checking(
            model, question, only_initial_states=True, environment=stormpy.environments.exact()
        )
        times.append(time.process_time() - started)
    total = sum((result.get_value(state) for state in starts), exact(0))
    return Fraction(str(total)) / len(starts), statistics.median(times)


def children_time() -> float:
    """The CPU seconds of all the child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_pnk(pnk: Path, work: Workload) -> tuple[Fraction, float, float]:
    """The throughput, the median seconds of the whole process, and its peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        topology, demands, memory = (Path(folder, name) for name in ("t.dot", "t.dem", "memory"))
        topology.write_text("graph {\n" + "".join(f"{a} -- {b};\n" for a, b in work.edges) + "}\n")
        demands.write_text("".join(f"{a} {b} 1\n" for a, b in work.pairs))
        command = [str(pnk), "net", str(topology), "--demands", str(demands), "--json"]
        command += ["--scheme", work.scheme, "--loss", str(work.loss), "--metric", "throughput"]
        times = []
        for _ in range(RUNS):
            started = children_time()
            output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
            times.append(children_time() - started)
        # A child of this process would inherit its peak memory, so GNU time stands in between.
        measured = ["time", "-f", "%M", "-o", str(memory), *command]
        subprocess.run(measured, check=True, stdout=subprocess.DEVNULL)
        megabytes = int(memory.read_text()) / 1024
    throughput = Fraction(json.loads(output)["schemes"][0]["limit"]["throughput"])
    return throughput, statistics.median(times), megabytes


def main() -> int:
    """Print one row for each workload; fail if any fractions differ."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pnk", type=Path, help="a built pnk (default: build one)")
    parser.add_argument("--only", default="", help="run the workloads with this in their name")
    parser.add_argument("--tenth", action="store_true", help="run at a tenth of the size")
    args = parser.parse_args()
    if args.pnk is None:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    sys.set_int_max_str_digits(0)
    print("| workload | states | digits | Storm | pnk | ratio | goal | pnk's memory | fractions |")
    print("|---|---|---|---|---|---|---|---|---|")
    agreed = True
    for work in (w for w in workloads(args.tenth) if args.only in w.name):
        ours, our_time, megabytes = run_pnk(args.pnk or ROOT / "target/release/pnk", work)
        rows, starts = chain_of(work)
        theirs, their_time = run_storm(rows, starts)
        agreed &= ours == theirs
        goal = "" if args.tenth else f"{work.goal}x"
        print(
            f"| {work.name} | {len(rows)} | {len(str(ours.denominator))} | {their_time:.3f} s "
            f"| {our_time:.4f} s | {their_time / our_time:.1f}x | {goal} | {megabytes:.0f} MB "
            f"| {'equal' if ours == theirs else 'DIFFERENT'} |",
            flush=True,
        )
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
