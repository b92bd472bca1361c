"""Slotted models by brute force: powers of the matrix on the state and the ages together.

It shares nothing with the package. A model is its ages and its (source, target, probability, set).
"""

import random
from collections import defaultdict
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

import aoi_symbolic as aoi


def after(values, ages, assigned, most):
    """The readings after a slot. `most` stands for any reading from it on."""
    old = dict(zip(ages, values, strict=True))
    new = [min((old[source] for source in assigned.get(age, [age])), default=0) for age in ages]
    return tuple(min(value + 1, most) for value in new)


def brute_force(ages, transitions, count, observed=lambda values: values[0], most=40):
    """The first `count` probabilities of each law, which are right as far as `most` is rare."""
    leaving = defaultdict(list)
    for source, target, probability, assigned in transitions:
        leaving[source].append((target, float(probability), assigned))
    for state, moves in leaving.items():
        moves.append((state, max(1 - sum(chance for _, chance, _ in moves), 0), {}))
    nodes, links = [(transitions[0][0], (1,) * len(ages))], []
    number = {nodes[0]: 0}
    for state, values in nodes:
        for target, chance, assigned in leaving[state]:
            node = (target, after(values, ages, assigned, most))
            if node not in number:
                number[node] = len(nodes)
                nodes.append(node)
            is_fresher = after(values, ages, assigned, most + 1)[0] <= values[0]
            links.append((number[state, values], number[node], chance, is_fresher))
    rows, columns, chances, are_fresher = map(np.array, zip(*links, strict=True))

    def matrix(chosen):
        return csr_array((chances[chosen], (columns[chosen], rows[chosen])), (len(nodes),) * 2)

    fresh, quiet = matrix(are_fresher), matrix(~are_fresher)
    law = np.eye(1, len(nodes))[0]
    for _ in range(1500):  # Half of it stays, which settles a periodic chain too.
        law = (law + fresh @ law + quiet @ law) / 2
    readings = np.array([observed(values) for _, values in nodes])
    rate, delivered, gaps = (fresh @ law).sum(), fresh @ law, [0]
    for _ in range(count - 1):
        gaps.append((fresh @ delivered).sum() / rate)
        delivered = quiet @ delivered
    weights = {"age": law, "delivery_age": fresh @ law / rate}
    weights["peak_age"] = law * fresh.sum(axis=0) / rate
    laws = {name: np.bincount(readings, each, count)[:count] for name, each in weights.items()}
    return laws | {"interdelivery": np.array(gaps)}


def built(ages, transitions):
    def written(sources):
        return f"min({', '.join(sources)})" if len(sources) > 1 else [*sources, 0][0]

    listed = [
        aoi.Transition(a, b, probability=chance, set={k: written(v) for k, v in assigned.items()})
        for a, b, chance, assigned in transitions
    ]
    return aoi.markov_model(listed, ages, time="slotted")


def random_model(seed):
    """A cycle of states, with copies, ties and minima. An odd seed never stays in a state."""
    draws, ages = random.Random(seed), ["monitor", "relay"]
    states = list(range(draws.randint(2, 3)))
    choices = [[], ["relay"], ["monitor"], ["monitor", "relay"]]
    transitions = []
    for state in states:
        shares = [draws.randint(2, 5), draws.randint(2, 5), draws.randint(1, 3)]
        whole = sum(shares) + (0 if seed % 2 else 1)
        sets = [{"relay": []}, {"monitor": draws.choice(choices[:2]), "relay": []}]
        sets.append({age: draws.choice(choices) for age in ages})
        if state:
            sets[0] = {"monitor": ["relay"]}
        for share, assigned in zip(shares, sets, strict=True):
            is_onward = seed % 2 or assigned is sets[0]
            target = (state + 1) % len(states) if is_onward else draws.choice(states)
            transitions.append((state, target, Fraction(share, whole), assigned))
    return ages, transitions
