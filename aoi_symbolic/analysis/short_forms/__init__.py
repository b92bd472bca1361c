"""Short forms: a search among the equal ways to write a formula. `formulas.py` is the way in."""
