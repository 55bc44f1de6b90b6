"""Exact numbers to text and back. `Decimal` has no bound on their digits, as `int` has."""

from decimal import Decimal, localcontext
from fractions import Fraction

#: A number that is read exactly. A float stands for the decimal that it prints as.
Number = Fraction | int | float | Decimal | str


def fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))


def optional(text: str | None) -> Fraction | None:
    return None if text is None else fraction(text)


def written(number: Number) -> str:
    if not isinstance(number, Fraction | int):
        return str(number)
    numerator, denominator = Decimal(number.numerator), Decimal(number.denominator)
    return str(numerator) if denominator == 1 else f"{numerator}/{denominator}"


def exact(number: Number) -> Fraction:
    """The number itself. A text is a fraction, a decimal or a percentage."""
    if isinstance(number, Fraction | int):
        return Fraction(number)
    text = str(number).strip()
    return Fraction(text[:-1]) / 100 if text.endswith("%") else Fraction(text)


def shown(number: Fraction | float) -> str:
    """The fraction if it is short, and otherwise six digits after a `≈`."""
    if isinstance(number, float):
        return "∞"
    if number.numerator.bit_length() + number.denominator.bit_length() <= 48:
        return str(number)
    with localcontext() as context:
        context.prec = 6
        return f"≈{Decimal(number.numerator) / Decimal(number.denominator):g}"
