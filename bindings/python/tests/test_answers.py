"""Each expected value follows from its program by hand."""

import math
import pickle
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import probnetkat as pnk
import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"
COIN = "f<-1 + f<-2"
RETRY = "while f=0 do (dup; (f<-1 +[1/3] skip))"


def test_an_input_may_be_written_in_any_form() -> None:
    history = pnk.History([{"sw": 1, "dst": "h3"}])
    for given in (
        "sw=1, dst=h3",
        {"sw": 1, "dst": "h3", "pt": 0},
        [history.head],
        history,
        pnk.HistorySet([history]),
        pnk.evaluate("sw<-1; dst<-h3"),
    ):
        [outcome] = pnk.evaluate("dup; sw<-2", given)  # type: ignore[arg-type,unused-ignore]
        assert repr(outcome) == "{[dst=h3, sw=2]::[dst=h3, sw=1]}"
    [[found]] = pnk.evaluate("dup; sw<-2", history)
    assert (found.path(), found.head["pt"], "pt" in found.head) == ([1, 2], 0, False)
    assert pnk.expect("skip", input=[]) == 0


def test_programs_are_put_together_and_take_constants() -> None:
    model = pnk.Program("const r = 1/2  let send = skip +[r] drop", {"r": 0.1})
    send = model["send"]
    assert model.names == ["send"]
    assert pnk.expect(send >> send) == Fraction(1, 100)
    assert pnk.expect(send & send) == Fraction(19, 100)
    assert pnk.expect(send.choice("skip", Fraction(1, 3))) == Fraction(7, 10)
    assert pnk.expect((send >> "f<-1").star(), "size") == Fraction(11, 10)
    for program in (model, send & "drop"):
        assert pnk.expect(pickle.loads(pickle.dumps(program))["send"]) == Fraction(1, 10)


def test_a_file_imports_from_its_own_folder(tmp_path: Path) -> None:
    (tmp_path / "coin.pnk").write_text(f"let coin = {COIN}\r\n", encoding="utf-16")
    (tmp_path / "main.pnk").write_text('import "coin.pnk"  coin; f=1')
    assert pnk.expect(tmp_path / "main.pnk") == Fraction(1, 2)


def test_questions_about_an_endless_loop() -> None:
    assert pnk.expect(RETRY, "length") == 4
    assert pnk.expect("dup*", "size") == math.inf
    assert pnk.expect(RETRY, "length", given="length <= 3") == Fraction(12, 5)
    assert pnk.evaluate(RETRY, marginal=["f"]) == pnk.Distribution([({"f": 1}, 1)])
    assert pnk.law(RETRY, "length", up_to=3).values == {2: Fraction(1, 3), 3: Fraction(2, 9)}
    assert repr(pnk.evaluate(RETRY, n=1)).startswith("approximant n = 1\n2/3  {}")
    interval = pnk.sample(RETRY, "length", runs=2000, confidence=0.999).interval
    assert interval is not None and 3.5 < interval[0] < 4 < interval[1] < 4.5


def test_a_fraction_may_have_more_digits_than_python_prints() -> None:
    mu = pnk.evaluate("skip +[1e-5000] drop")
    assert mu["{[]}"] == Fraction(1, 10**5000)
    assert pnk.order(mu, "skip") and len(repr(mu)) > 15_000 and "1e-5000" in mu._repr_html_()


def test_the_order_gives_its_reason() -> None:
    holds = pnk.order(pnk.evaluate(COIN), "f<-1 & f<-2")
    assert holds and [move.mass for move in holds.coupling] == [Fraction(1, 2)] * 2
    assert all(move.source < move.target for move in holds.coupling)
    fails = pnk.order(COIN, "(f<-1 & f<-2) + drop")
    assert not fails and set(fails.open) == {pnk.HistorySet("[f=1]"), pnk.HistorySet("[f=2]")}


def test_the_transform_of_a_continuous_distribution() -> None:
    first, second = "[f=1]", "[f=2]::[f=1]"
    found = pnk.transform(EXAMPLES / "cantor.pnk", f"{first}, {second}")
    assert list(found.scott.values()) == [1, Fraction(1, 2), Fraction(1, 4), Fraction(1, 4)]
    assert found.cantor[pnk.HistorySet(first)] == Fraction(1, 4)
    assert found.cantor[pnk.HistorySet(second)] == 0


def test_a_comparison_is_never_taken_for_a_truth_value() -> None:
    found = pnk.compare(COIN, f"({COIN}) & ({COIN})")
    assert (found.relation, found.below, found.above) == ("below", True, False)
    assert found.not_above is not None and found.not_above.left < found.not_above.right
    assert pnk.compare("f<-1; g<-1", "f<-1; g<-2", modulo="g").relation == "equal"
    with pytest.raises(TypeError):
        bool(found)


def test_theorems_get_their_verdicts() -> None:
    report = pnk.prove("""
        theorem grows (p q: prog): p <= p & q
        theorem idempotent (p: prog): p & p == p
        theorem assumed (p: prog): p <= p* by sorry
    """)
    assert [theorem.verdict for theorem in report.values()] == ["proved", "refuted", "open"]
    assert not report and report["grows"] and report["assumed"].goals == ["p <= p*"]
    p = pnk.Program(report["idempotent"].instance["p"])
    assert pnk.compare(p & p, p).relation == "above"
    assert "grows" in pnk.check(report.certificate).text


def test_each_answer_has_a_certificate_about_its_program(tmp_path: Path) -> None:
    for certificate in (
        pnk.evaluate(RETRY, max_len=3, certify=True).certificate,
        pnk.expectation(RETRY, "length", n=2, certify=True).certificate,
        pnk.restrict(RETRY, "[f=1]::[]", certify=True).certificate,
        pnk.transform(RETRY, "[f=1]::[]", certify=True).certificate,
        pnk.compare(RETRY, RETRY, certify=True).certificate,
    ):
        assert certificate is not None
        certificate.save(tmp_path / "a.cert")
        assert pnk.check(tmp_path / "a.cert", against=RETRY) == pnk.check(certificate)
        with pytest.raises(pnk.Rejected):
            pnk.check(certificate, against=COIN)
    honest = pnk.order(COIN, "f<-1 & f<-2", certify=True).certificate
    assert honest is not None and "⊑" in pnk.check(honest).text
    with pytest.raises(pnk.Rejected):
        pnk.check(pnk.Certificate(honest.text.replace('"holds":true', '"holds":false')))


def test_a_sweep_keeps_the_other_constants_and_certifies_each_point() -> None:
    text = "const r = 0  const s = 0  const to = h1  const k = 1  drop +[r] (drop +[s] dst<-to)"
    model = pnk.Program(text, {"r": 1, "s": "1/2"})
    over = {"r": "0..1/2:1/2", "to": ["h1", "h2"]}
    found = pnk.sweep(model, over, "exists(dst=h2)", certify=True)
    half, quarter = Fraction(1, 2), Fraction(1, 4)
    assert found.values == {(0, "h1"): 0, (0, "h2"): half, (half, "h1"): 0, (half, "h2"): quarter}
    assert found.plot is not None and "to=h2" in found.plot
    assert "4 statements" in pnk.check(found.certificate).text
    assert pnk.sweep(model, {"to": ["h1"]}).plot is None
    counted = pnk.sweep("const k = 0  f<-1", {"k": range(2)}, "count(f=k)", given="nonempty")
    assert list(counted.values.values()) == [0, 1]
    assert pnk.sweep("const k = 0  dup*", {"k": [-1]}, "size").values == {(Fraction(-1),): math.inf}


def test_a_prism_model_starts_from_its_input() -> None:
    assert "f : [0..2] init 2;" in pnk.prism("f=1; f<-0", {"f": 2})


def test_results_draw_themselves_and_text_stays_text() -> None:
    name = "<b>&x"
    network = pnk.Network(nx.path_graph([name, "y"]))
    for markup in (
        network._repr_svg_(),
        network.analyse(n=2)._repr_html_(),
        network.sweep(1)._repr_html_(),
        network.series({name: {(name, "y"): 1}})._repr_html_(),
        pnk.Network(nx.path_graph([name, "y", "z"])).hazards("walk")._repr_html_(),
        pnk.sweep("const k = 1  dup*", {"k": [1, 2]}, "size")._repr_html_(),
        pnk.Program(f"// {name}\nskip")._repr_html_(),
        pnk.explain(f"// {name}\nskip")._repr_html_(),
        pnk.expectation(RETRY, "length <= 3", n=3)._repr_html_(),
        pnk.law(RETRY, "length")._repr_html_(),
        pnk.order(COIN, "drop")._repr_html_(),
        pnk.order("drop", COIN)._repr_html_(),
        pnk.transform(COIN, "[f=1]")._repr_html_(),
        pnk.compare(COIN, "drop")._repr_html_(),
        pnk.prove("theorem t (p: prog): p <= drop")._repr_html_(),
    ):
        drawn = ElementTree.fromstring(f"<div>{markup}</div>")
        assert len(drawn) > 0 and not [e for e in drawn.iter() if e.tag.split("}")[-1] == "b"]
    assert name in "".join(ElementTree.fromstring(str(network._repr_svg_())).itertext())
