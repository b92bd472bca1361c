"""IntegerExpression numbers of any length as text."""

from decimal import Decimal


def integer_text(number: int) -> str:
    """`str` refuses over 4,300 digits, and lifting that limit would lift it for every thread."""
    return str(Decimal(number))


def integer_literal(value: int) -> str:
    """As Python source. Python refuses to read a decimal literal of over 4,300 digits."""
    return hex(value) if value.bit_length() > 2000 else str(value)
