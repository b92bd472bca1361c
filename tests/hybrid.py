"""First and second moments of ages by the equations of stochastic hybrid systems, in doubles.

They run forward in time on moments, and share nothing with the package's backward walk.
"""

from itertools import product

import numpy as np


def moments(start, leaving, ages):
    """The means, and the means of products, of the ages of a chain.

    `leaving(state)` yields a rate, the next state, and for some ages the source, or None for 0.
    """
    states, jumps = [start], []
    for state in states:
        for rate, target, sources in leaving(state):
            jumps.append((state, rate, target, sources))
            if target not in states:
                states.append(target)
    place = {state: number for number, state in enumerate(states)}
    generator = np.zeros((len(states), len(states)))
    for state, rate, target, _ in jumps:
        generator[place[state], place[target]] += rate
        generator[place[state], place[state]] -= rate
    generator[:, 0] = 1
    stationary = np.linalg.solve(generator.T, np.eye(len(states))[0])
    known = {(state, ()): stationary[place[state]] for state in states}
    for degree in (1, 2):
        monomials = list(product(ages, repeat=degree))
        row = {key: number for number, key in enumerate(product(states, monomials))}
        matrix = np.zeros((len(row), len(row)))
        for (state, rate, target, sources), monomial in product(jumps, monomials):
            matrix[row[state, monomial], row[state, monomial]] += rate
            before = tuple(sources.get(age, age) for age in monomial)
            if None not in before:
                matrix[row[target, monomial], row[state, before]] -= rate
        growth = [sum(known[q, m[:k] + m[k + 1 :]] for k in range(degree)) for q, m in row]
        known |= zip(row, np.linalg.solve(matrix, growth), strict=True)
    totals = {}
    for (_, monomial), value in known.items():
        totals[monomial] = totals.get(monomial, 0) + value
    return totals


def covariance(found, a, b):
    return found[a, b] - found[a,] * found[b,]
