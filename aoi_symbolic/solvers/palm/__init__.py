"""The M/M/Imax/Imax* queue, by Rizk and Le Boudec's "A Palm Calculus Approach to the Distribution
of the Age of Information".

The four `step` modules follow the paper, and `matrix_form` has its matrices and its appendix.
`fast_recursion` gives the same transforms in less time, so `solver` uses that one and keeps the
paper's method as the check. docs/method.md lists where we depart from the printed formulas.
"""
