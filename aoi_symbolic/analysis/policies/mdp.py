"""A finite Markov decision process as sparse arrays, and what its graph says about it."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any
"""A sparse array of SciPy in compressed rows, with no stored zero."""


def distances(graph: Matrix, starts: Indices) -> Floats:
    """The number of edges from the nearest start to each node; infinite where there is no path."""
    found: Floats = csgraph.dijkstra(graph, indices=starts, unweighted=True, min_only=True)
    return found if len(starts) else np.full(graph.shape[0], np.inf)


def reachable(graph: Matrix, starts: Indices) -> Mask:
    return np.isfinite(distances(graph, starts))


def closed_class_labels(chain: Matrix) -> Indices:
    """The number of each state's closed class, from 0 up; -1 for a transient state."""
    count, labels = csgraph.connected_components(chain, connection="strong")
    sources, targets = chain.nonzero()
    is_closed = np.ones(count, dtype=bool)
    is_closed[labels[sources[labels[sources] != labels[targets]]]] = False
    return np.asarray(np.where(is_closed, np.cumsum(is_closed) - 1, -1)[labels])


@dataclass(frozen=True)
class Mdp:
    """A pair of a state s and an action a has the number s * actions + a."""

    moves: Matrix
    """The probability of each next state after each pair."""
    allowed: Mask
    """Whether each action can be picked in each state."""

    def pairs(self, policy: Indices) -> Indices:
        return np.asarray(np.arange(len(policy)) * self.allowed.shape[1] + policy)

    def chain(self, shares: Floats | Mask) -> Matrix:
        """The transition matrix if each action is picked with this probability in each state."""
        pairs = np.flatnonzero(shares)
        entries = shares.ravel()[pairs].astype(float), (pairs // shares.shape[1], pairs)
        return sparse.csr_array(entries, shape=(len(shares), shares.size)) @ self.moves

    def expected(self, values: Floats | Mask) -> Floats:
        """The mean of the values at the next state, for each state and action."""
        return np.reshape(self.moves @ values.astype(float), self.allowed.shape)

    def within(self, states: Indices, allowed: Mask) -> "Mdp":
        """The process on these states, in their order. No `allowed` pair may leave them."""
        actions = self.allowed.shape[1]
        rows = (states[:, None] * actions + np.arange(actions)).ravel()
        return Mdp(self.moves[rows][:, states], allowed[states])

    def end_components(self, among: Mask) -> tuple[Indices, Mask]:
        """The greatest sets of states in which a policy can stay for ever, and visit each.

        The result has a label for each state, or -1, and the pairs that stay in their set.
        """
        staying = self.allowed & among[:, None]
        pairs, targets = self.moves.nonzero()
        while True:
            _, labels = csgraph.connected_components(self.chain(staying), connection="strong")
            leaving = pairs[labels[pairs // staying.shape[1]] != labels[targets]]
            if not staying.ravel()[leaving].any():
                return np.where(staying.any(axis=1), labels, -1), staying
            staying.ravel()[leaving] = False

    def towards(self, goal: Mask) -> Indices:
        """An action for each state under which the goal is surely reached; -1 if there is none.

        In the goal itself, the result means nothing.
        """
        safe = self.allowed
        while True:
            steps = distances(self.chain(safe).T, np.flatnonzero(goal))
            risky = safe & (self.expected(np.isinf(steps)) > 0) & ~goal[:, None]
            if not risky.any():
                break
            safe = safe & ~risky
        edges = self.moves.tocoo()
        is_nearer = steps[edges.col] < steps[edges.row // safe.shape[1]]
        chance = np.bincount(edges.row, np.where(is_nearer, edges.data, 0), safe.size)
        likeliest = np.where(safe, chance.reshape(safe.shape), -1).argmax(axis=1)
        return np.where(np.isfinite(steps), likeliest, -1)
