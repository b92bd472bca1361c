"""Short forms: a search among the equal ways to write a formula. `formulas.py` is the way in.

The search knows no model and no answer. It applies these moves, and applies them again to each
part:

- partial fractions in each parameter, after which pairs of terms are joined again where that is
  shorter, as in 1/λ + 2/μ - 1/(λ + μ);
- a multiple of a factor of the denominator is split off the numerator, as in C/R + S/C;
- a polynomial is grouped by one variable or by several, also after two factors are multiplied out;
- a power of a sum is split off a polynomial, as in (λ + μ + ν)² - 4λμ;
- a bracket is divided by what most of its terms contain, as in 1 + R1/H1 + R2/H2;
- a common factor is taken out of a sum.

A formula that treats three or more members of a family alike is also tried with sums over them.

No move introduces a division by s, or a denominator that can vanish for positive rates. A formula
gets 16,000 steps, and a density of over 70 terms gets fewer. Each coefficient is finally turned
back into one fraction and compared exactly. Brackets get their signs from up to nine points of the
domain.
"""
