"""Errors, warnings, limits, and the ending of long work."""

import itertools
import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import probnetkat as pnk
import pytest


def test_an_error_has_its_place(tmp_path: Path) -> None:
    path = tmp_path / "bad.pnk"
    path.write_text("let é = skip\né; skp")
    with pytest.raises(pnk.InputError, match="did you mean `skip`") as caught:
        pnk.Program.load(path)
    assert (caught.value.source, caught.value.line, caught.value.column) == (str(path), 2, 4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: pnk.Program("skip", {"r": 1}), "no `const r`"),
        (lambda: pnk.Program.load("none.pnk"), "cannot read none.pnk"),
        (lambda: pnk.Program("skip").choice("drop", 2), "2"),
        (lambda: pnk.expect("skip", "sise"), "did you mean `size`"),
        (lambda: pnk.expect("skip", given="f=1"), "probability 0"),
        (lambda: pnk.evaluate("skip", {"f": -1}), "-1"),
        (lambda: pnk.Distribution([("{}", 0.5)]), "1/2"),
        (lambda: pnk.prove("skip"), "no theorem"),
        (lambda: pnk.check(pnk.evaluate("skip").certificate), "certify=True"),
        (lambda: pnk.Network("ring:4", loss=2), "loss"),
        (lambda: pnk.Network("ring:4", {("s1", "s9"): 1}), "s9"),
        (lambda: pnk.Network("ring:4").analyse("ecpm"), "ecmp"),
        (lambda: pnk.Network(nx.path_graph([1, "1"])), "same name"),
        (lambda: pnk.Network("ring:4").series([]), "no matrix"),
        (lambda: pnk.Network("ring:4").series([{("s1", "s9"): 1}]), "<matrix 0>.*s9"),
        (lambda: pnk.Network("ring:4", backup="all"), "backup"),  # type: ignore[arg-type]
        (lambda: pnk.Network("ring:4", decimal=","), "decimal"),  # type: ignore[arg-type]
        (lambda: pnk.sweep("skip", {"r": [1]}), "no `const r`"),
        (lambda: pnk.sweep("skip", {}), "needs a constant"),
        (lambda: pnk.sweep("const r = 0  skip", {"r": []}), "no values"),
        (lambda: pnk.sweep("const r = 0  skip", {"r": itertools.count()}), "at most 10000"),
        (lambda: pnk.sweep("const r = 0  skip +[r] drop", {"r": [1, 2]}), "for r=2"),
        (lambda: pnk.prism("skip", "[f=1], [f=2]"), "one packet"),
        (lambda: pnk.limits(wrok=1).__enter__(), "no limit `wrok`"),
    ],
)
def test_bad_input_names_its_cause(call: Callable[[], object], cause: str) -> None:
    with pytest.raises(pnk.InputError, match=cause):
        call()


def test_a_warning_points_at_the_caller() -> None:
    with pytest.warns(pnk.Remark, match="&") as caught:
        pnk.evaluate("f=1 + f=2")
    assert caught[0].filename == __file__


def test_bare_brackets_are_the_empty_set_with_a_warning() -> None:
    with pytest.warns(pnk.Remark, match="empty set"):
        assert pnk.expect("skip", "nonempty", "[]") == 0
    with pytest.warns(pnk.Remark, match="empty set"):
        assert pnk.HistorySet("[]") == pnk.HistorySet()


def test_a_limit_is_named_and_holds_only_in_its_block() -> None:
    with pnk.limits(outcomes=1), pytest.raises(pnk.LimitError) as caught:
        pnk.evaluate("f<-1 + f<-2")
    assert caught.value.limit == "outcomes" and len(pnk.evaluate("f<-1 + f<-2")) == 2
    with pytest.raises(pnk.Unbounded):
        pnk.evaluate("dup*")


def test_a_deep_program_needs_no_stack_of_the_callers() -> None:
    with pytest.raises(pnk.LimitError):
        pnk.Program("(" * 50_000 + "skip" + ")" * 50_000)
    with pnk.limits(nesting=100_000):
        assert pnk.expect("!" * 50_000 + "skip") == 1


def test_long_work_lets_other_threads_run_and_ends_on_ctrl_c() -> None:
    endless = pnk.Program("while f=0 do (f<-1 +[1/1000] skip)")
    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer is a Python thread, so it fires only if the GIL is free.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pnk.limits(work=2**63), pytest.raises(KeyboardInterrupt):
        pnk.sample(endless, runs=10**15)
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.002:
            return
    pytest.fail("the work goes on")
