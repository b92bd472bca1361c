"""From precise values to the floating-point description of a distribution."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from .decimals import rounded, working
from .panels import Outline, TailTerm, noise_level
from .precise import PreciseDistribution

FLOAT_DIGITS = 14
"""What is asked of a precise value. It comes with several more, so a float keeps all of its own."""


def outline_of(law: PreciseDistribution) -> Outline:
    scale = math.ldexp(1.0, law.speed)
    atom = float(law.atom)
    decay, octaves = 1.0, 0
    if law.mass:
        decay = -float(law.closed_form(40, FLOAT_DIGITS).poles[0].real)
        octaves = math.ceil(math.log2(800) + law.speed - math.log2(decay))
        underflow = -770 - max(0.0, math.log(scale))
        while octaves < 1000:
            edge = law.scaled("ccdf", Fraction(2) ** (octaves - law.speed), FLOAT_DIGITS)
            if float(edge.exponent) + edge.total.adjusted() * math.log(10) < underflow:
                break
            octaves += 1
        else:
            raise ArithmeticError("the rates are too far apart for floating point")
    start = float(law.pdf_at_zero)
    atoms = (atom, float(law.atom - Fraction(atom)))
    masses = (float(law.mass), float(law.mass - Fraction(float(law.mass))))
    return Outline(scale, decay, octaves, law.order, start, atoms, masses, float(law.mean))


def fit_octave(
    law: PreciseDistribution, outline: Outline, kind: str, octave: int
) -> list[float] | None:
    """The Chebyshev series of a function's smooth part; None if it has zeros or is too rough."""
    power, decay = outline.leading(kind)

    def smooth_part(node: float) -> Decimal:
        u = Fraction(math.ldexp(1.5 + node / 2, octave)) - 1
        x = u / Fraction(outline.scale)
        found = law.scaled(kind, x, FLOAT_DIGITS)
        if found.total <= 0:
            return Decimal("nan")
        with working(24):
            log = (found.total / rounded(u / (u + 1)) ** power).ln()
        return log + found.exponent + rounded(Fraction(decay) * x)

    with working(60):
        middle = smooth_part(0.0)
        for count in (24, 60, 150, 400):
            turns = np.outer(np.arange(count), np.arange(1, 2 * count, 2)) % (4 * count)
            cosines = np.cos(turns * (np.pi / (2 * count)))
            values = np.array([float(smooth_part(node) - middle) for node in cosines[1]])
            if np.isnan(values).any():
                return None
            series = (cosines * values).sum(axis=1) * (2 / count)
            noise = noise_level(series)
            if np.abs(series[-count // 6 :]).max() < noise / 2:
                series[0] = float(Decimal(series[0] / 2) + middle)
                length = max(np.flatnonzero(np.abs(series) > noise / 4), default=0) + 2
                return [float(c) for c in series[:length]]
    return None


def tail_of(law: PreciseDistribution, kind: str) -> list[TailTerm]:
    """The terms of a closed form, each with the error that two precisions show."""
    best: list[TailTerm] = []
    for digits in (40, 80, 160, 320, 640, 1280):
        rough, fine = (law.closed_form(digits, FLOAT_DIGITS, more) for more in (0, 16))
        checks, polynomials = rough.polynomials[kind], fine.polynomials[kind]
        if list(map(len, checks)) != list(map(len, polynomials)):
            continue
        best, is_unsure = [], False
        with working(30):
            for z, polynomial, check in zip(fine.poles, polynomials, checks, strict=True):
                for power, (c, other) in enumerate(zip(polynomial[::-1], check[::-1], strict=True)):
                    if size := max(abs(c), abs(other)):
                        error = float(abs(c - other) / size)
                        is_unsure = is_unsure or error > 1e-17
                        norm = (c.real * c.real + c.imag * c.imag).sqrt() or size
                        phase = math.atan2(c.imag / size, c.real / size)
                        rate = float(z.real - fine.poles[0].real)
                        best.append(
                            TailTerm(float(norm.ln()), power, rate, float(z.imag), phase, error)
                        )
        if not is_unsure:
            break
    return best
