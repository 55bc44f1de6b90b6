"""The exact, proof-carrying reference implementation of ProbNetKAT.

>>> import probnetkat
>>> probnetkat.expect("skip +[1/3] drop", "nonempty")
Fraction(1, 3)

Numbers are `Fraction`s, and results draw themselves in Jupyter. Long work releases the GIL, and
Ctrl-C ends it.
"""

from ._session import limits
from .certificates import Certificate, Statement, check
from .errors import Error, InputError, LimitError, Rejected, Remark, Unbounded
from .fates import Fate, Loops, loops
from .figures import Analysis, Failures, Figures, Hazards, Matrix, Scenario, Series
from .measures import Move, Order, Transform, order, restrict, transform
from .networks import SCHEMES, Network
from .programs import Program
from .proofs import Comparison, Report, Theorem, Witness, compare, prove
from .questions import (
    Estimate,
    Expectation,
    Law,
    Page,
    Sweep,
    evaluate,
    expect,
    expectation,
    explain,
    law,
    prism,
    sample,
    sweep,
)
from .values import Distribution, History, HistorySet, Packet

__all__ = [
    "SCHEMES",
    "Analysis",
    "Certificate",
    "Comparison",
    "Distribution",
    "Error",
    "Estimate",
    "Expectation",
    "Failures",
    "Fate",
    "Figures",
    "Hazards",
    "History",
    "HistorySet",
    "InputError",
    "Law",
    "LimitError",
    "Loops",
    "Matrix",
    "Move",
    "Network",
    "Order",
    "Packet",
    "Page",
    "Program",
    "Rejected",
    "Remark",
    "Report",
    "Scenario",
    "Series",
    "Statement",
    "Sweep",
    "Theorem",
    "Transform",
    "Unbounded",
    "Witness",
    "check",
    "compare",
    "evaluate",
    "expect",
    "expectation",
    "explain",
    "law",
    "limits",
    "loops",
    "order",
    "prism",
    "prove",
    "restrict",
    "sample",
    "sweep",
    "transform",
]
