"""HTML and SVG for Jupyter. Every text is escaped here, and every colour suits a dark theme too."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape

from ._numbers import shown

MOST_ROWS = 50
BLUE, ORANGE = "#3b82d6", "#d9730d"


class Markup(str):
    """Text that is HTML already."""


def code(text: object) -> Markup:
    line = str(text)
    return Markup(f"<code>{escape(line[:400])}{' …' if len(line) > 400 else ''}</code>")


def block(text: str) -> str:
    return f'<pre style="white-space: pre-wrap">{escape(text)}</pre>'


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def bar(share: Fraction) -> Markup:
    fill = f"width: {float(share):.2%}; height: 1em; background: {BLUE}"
    return Markup(f'<div style="width: 10em; background: #8882"><div style="{fill}"></div></div>')


def table(head: Sequence[str], rows: Iterable[Sequence[object]], count: int) -> str:
    """The first of `count` rows. A number is shown as a fraction, and None as a dash."""

    def cell(tag: str, value: object) -> str:
        if isinstance(value, Fraction) or (isinstance(value, float) and math.isinf(value)):
            value = shown(value)
        text = value if isinstance(value, Markup) else escape("–" if value is None else str(value))
        return f'<{tag} style="text-align: left">{text}</{tag}>'

    def line(tag: str, values: Sequence[object]) -> str:
        return f"<tr>{''.join(cell(tag, value) for value in values)}</tr>"

    body = "".join(line("td", row) for _, row in zip(range(MOST_ROWS), rows, strict=False))
    rest = paragraph(f"… and {count - MOST_ROWS} more") if count > MOST_ROWS else ""
    return f"<table><thead>{line('th', head)}</thead><tbody>{body}</tbody></table>{rest}"


def convergence(title: str, values: Sequence[Fraction | None], limit: Fraction | None) -> str:
    """A plot of the approximants against n, with the limit as a dashed line."""
    known = [(n, value) for n, value in enumerate(values) if value is not None]
    if not known:
        return ""
    left, right, top, bottom = 80, 330, 30, 130
    highest = max([value for _, value in known] + [limit or Fraction(0)]) or Fraction(1)

    def x(n: int) -> float:
        return left + 8 + (right - left - 16) * n / max(len(values) - 1, 1)

    def y(value: Fraction) -> float:
        return bottom - (bottom - top) * float(value / highest)

    def label(text: object, at: float, height: float, anchor: str) -> str:
        place = f'x="{at:.1f}" y="{height:.1f}" text-anchor="{anchor}"'
        return f'<text {place} fill="currentColor">{escape(str(text))}</text>'

    points = " ".join(f"{x(n):.1f},{y(value):.1f}" for n, value in known)
    peak = shown(highest) if len(shown(highest)) <= 10 else f"≈{float(highest):.6g}"
    parts = [
        label(title[:45], left, 16, "start"),
        f'<path d="M{left} {top}V{bottom}H{right}" fill="none" stroke="#888"/>',
        label(0, left - 6, bottom + 4, "end"),
        label(peak, left - 6, top + 4, "end"),
        *(
            label(n, x(n), bottom + 16, "middle")
            for n in range(0, len(values), len(values) // 9 + 1)
        ),
        label("n", right + 6, bottom + 4, "start"),
        f'<polyline points="{points}" fill="none" stroke="{BLUE}" stroke-width="2"/>',
        *(f'<circle cx="{x(n):.1f}" cy="{y(v):.1f}" r="3" fill="{BLUE}"/>' for n, v in known),
    ]
    if limit is not None:
        dashed = f'stroke="{ORANGE}" stroke-width="2" stroke-dasharray="6 4"'
        parts.append(f'<path d="M{left} {y(limit):.1f}H{right}" {dashed}/>')
        parts.append(label("limit", right + 6, min(y(limit), bottom - 14) + 4, "start"))
    size = 'width="375" height="152" font-size="13" font-family="sans-serif"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img">{"".join(parts)}</svg>'
