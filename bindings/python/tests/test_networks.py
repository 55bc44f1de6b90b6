"""Each expected value follows from its network by hand, or is a figure of the paper's §2."""

import math
from fractions import Fraction
from pathlib import Path

import networkx as nx
import probnetkat as pnk
import pytest


def test_a_networkx_graph_gives_the_figures_of_the_paper() -> None:
    ring = nx.cycle_graph([1, 2, 3, 4])
    demands = {(a, b): Fraction(1, 8) for a in ring for b in ring if a != b}
    demands[1, 3] = Fraction(1, 2)
    assert pnk.Network(ring, demands).analyse("ecmp").limit.loads["1", "2"] == Fraction(7, 16)
    broken = pnk.Network(ring, demands, fail_directed=[(1, 2)])
    analysis = broken.analyse("ecmp", n=2, certify=True)
    assert analysis.limit.throughput == analysis.approximants[2].throughput == Fraction(23, 30)
    assert pnk.expect(broken.program("ecmp")) == Fraction(23, 30)
    assert "23/30" in pnk.check(analysis.certificate).text


def test_a_graph_keeps_its_names_attributes_and_directions() -> None:
    grid = pnk.Network(nx.grid_2d_graph(2, 2), {((0, 0), (1, 1)): 1.5})
    assert grid.analyse().limit.loads["(0, 0)", "(0, 1)"] == Fraction(3, 4)
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_edge("a", "b", loss=Fraction(1, 3), cost=1)
    graph.add_edge("a", "b", loss=0.5, cost=2)
    with pytest.warns(pnk.Remark):
        network = pnk.Network(graph, {("a", "b"): 1, ("b", "a"): 1}, weight="cost")
    assert network.links == [("a", "b")] * 2
    assert network.analyse().limit.throughput == Fraction(1, 3)


def test_a_series_keeps_its_labels_and_leaves_out_what_is_empty() -> None:
    day = {"a/b": {("s1", "s3"): 8}, 7: {("s1", "s2"): 0}, (9, 0): {("s1", "s2"): 1.25}}
    ring = pnk.Network("ring:4", loss="1/2")
    with pytest.warns(pnk.Remark):
        busy, quiet = ring.series(day).matrices  # type: ignore[arg-type]
    assert [busy.label, busy.total_demand, busy.limit.throughput] == ["a/b", 8, Fraction(1, 4)]
    assert (quiet.label, quiet.limit.loads["s1", "s2"]) == ((9, 0), Fraction(5, 8))
    assert [m.label for m in ring.series([{("s1", "s2"): 1}] * 2).matrices] == [0, 1]
    with pytest.raises(TypeError, match="several matrices"):
        ring.series({("s1", "s2"): 1})  # type: ignore[arg-type]


def test_a_series_may_be_a_folder_or_a_file_of_yates(tmp_path: Path) -> None:
    (tmp_path / "day").mkdir()
    (tmp_path / "day" / "tm10.csv").write_text("s1;s2;1,250\r\n", encoding="utf-16")
    (tmp_path / "day" / "tm9.csv").write_text("s2;s1;3\n")
    found = pnk.Network("grid:2x1", decimal="comma").series(tmp_path / "day").matrices
    assert [[m.label, m.total_demand] for m in found] == [["tm9.csv", 3], ["tm10.csv", 1.25]]
    mixed = pnk.Network("grid:2x1", decimal="comma").series(
        [{("s1", "s2"): 1.125}, tmp_path / "day"]
    )
    assert [m.total_demand for m in mixed.matrices] == [1.125, 3, 1.25]
    hosts, yates = tmp_path / "hosts", tmp_path / "yates"
    hosts.write_text("s2\ns1\n")
    yates.write_text("0 1 2 0\n0 5 7 0\n")
    second = pnk.Network("grid:2x1", yates, hosts=hosts, row=2)
    assert second.analyse().limit.loads == {("s1", "s2"): 7, ("s2", "s1"): 5}
    assert [m.total_demand for m in second.series(yates).matrices] == [3, 12]


def test_each_scenario_of_a_sweep_is_the_network_with_those_failures() -> None:
    for nodes in (False, True):
        found = pnk.Network("ring:5", reroute=True).sweep(2, nodes=nodes).scenarios
        shares = [scenario.limit.throughput for scenario in found]
        assert len(found) == 16 and shares == sorted(shares) and shares[0] < 1
        for case in found:
            broken = pnk.Network(
                "ring:5", reroute=True, fail=case.failed_links, fail_nodes=case.failed_switches
            )
            alone = broken.analyse().limit
            assert (alone.throughput, alone.max_load) == (
                case.limit.throughput,
                case.limit.max_load,
            )
            assert case.busiest is not None and alone.loads[case.busiest] == alone.max_load


def test_loops_black_holes_and_traffic_that_circles() -> None:
    broken = pnk.Network("ring:4", {("s1", "s2"): 1}, fail=[("s1", "s2")])
    assert broken.hazards("spf") == pnk.Hazards({}, [("s1", "s2")], Fraction(0), Fraction(1))
    assert broken.hazards("walk").loops == {("s1", "s2"): ["s1", "s4", "s1"]}
    assert broken.analyse("spf").offered["s1", "s2"] == 1
    bounce = pnk.Network("grid:3x1", {("s1", "s3"): 1}).analyse(pnk.Program("pt<-1"))
    assert (bounce.offered["s1", "s2"], bounce.offered["s2", "s3"]) == (math.inf, 0)


def test_links_take_a_backup_a_delay_and_a_weight() -> None:
    pair = {("s1", "s2"): 1}
    alone = pnk.Network("ring:3", pair, fail=list(pair), failover=0, backup="none")
    helped = pnk.Network("ring:3", pair, fail=list(pair), failover=0, delay="2ms")
    assert alone.analyse().limit.throughput == 0 and helped.analyse().limit.mean_latency == 4
    graph = nx.complete_graph(3)
    graph.edges[0, 1]["capacity"] = "1Mbps"
    wide = pnk.Network(graph, {(0, 1): 8}, unit="Mbps", capacity="3Mbps", weight="1/capacity")
    assert wide.analyse("spf").limit.mean_hops == 2
    assert wide.optimum() == pytest.approx(2)


def test_loops_gives_the_fate_of_each_packet() -> None:
    # For h3, switch 2 sends a third of the packets back; for h4, switches 2 and 3 never let go.
    bounce = Path(__file__).parents[3] / "examples/networks/bounce.pnk"
    found = pnk.loops(bounce, {"sw": 1}, wildcards="dst", n=3, certify=True)
    _, _, h3, h4, other = found.fates
    assert found
    assert (h3.packet["dst"], h3.undelivered, h3.revisit) == ("h3", Fraction(0), Fraction(1, 3))
    assert h3.approximants == [0, 0, Fraction(1, 3), Fraction(1, 3)]
    assert h4.witness is not None
    assert h4.route == h4.witness.path() == [1, 2, 3, 2]
    assert (other.others, other.undelivered, other.witness) == (["dst"], Fraction(1), None)
    assert "1/3" in pnk.check(found.certificate, against=bounce).text
    assert "[dst=*, sw=1]" in found._repr_html_()
    assert not pnk.loops(bounce, "sw=1, dst=h2")
    with pytest.raises(pnk.InputError, match="without histories"):
        pnk.loops(bounce, "[sw=1]::[sw=2]")
    with pytest.warns(pnk.Remark, match="no `dup`"):
        assert not pnk.loops("at<-1; at<-0", switch="at")
