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
from .measures import Move, Order, Transform, order, restrict, transform
from .networks import SCHEMES, Analysis, Figures, Network
from .programs import Program
from .proofs import Comparison, Report, Theorem, Witness, compare, prove
from .questions import (
    Estimate,
    Expectation,
    Law,
    Page,
    evaluate,
    expect,
    expectation,
    explain,
    law,
    sample,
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
    "Figures",
    "History",
    "HistorySet",
    "InputError",
    "Law",
    "LimitError",
    "Move",
    "Network",
    "Order",
    "Packet",
    "Page",
    "Program",
    "Rejected",
    "Remark",
    "Report",
    "Statement",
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
    "order",
    "prove",
    "restrict",
    "sample",
    "transform",
]
