"""Whole numbers of any length as text."""

from decimal import Decimal


def integer_text(number: int) -> str:
    """`str` refuses over 4,300 digits, and lifting that limit would lift it for every thread."""
    return str(Decimal(number))
