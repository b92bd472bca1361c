"""Random slotted models with actions, and their optimum by a linear program of its own."""

import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

RESETS = {
    1: [{}, {"a": 0}],
    2: [{}, {"a": 0}, {"b": 0}, {"a": "b"}, {"a": "min(a, b)"}, {"a": "b", "b": 0}],
}


class Row(NamedTuple):
    action: str
    source: int
    target: int
    probability: Fraction
    resets: dict
    least: int
    """It needs the age `a` to be at least this."""


class RandomProblem(NamedTuple):
    ages: str
    states: int
    rows: list
    idle: int | None
    """The state in which the age `a` has the speed 2."""
    price: Fraction
    budgets: dict
    """The greatest rate of some actions."""

    @property
    def text(self):
        lines = ['format = 2\ntime = "slotted"', f"ages = {list(self.ages)}"]
        lines += [f'observe = "{" + ".join(self.ages)}"', f'state = {{q = "0..{self.states - 1}"}}']
        lines += [] if self.idle is None else [f'speed = {{ a = "1 + (q == {self.idle})" }}']
        for action, source, target, probability, resets, least in self.rows:
            pairs = ", ".join(f'{age} = "{value}"' for age, value in resets.items())
            lines += ["[[transition]]", f'action = "{action}"' if action else ""]
            lines += [f'when = "q == {source} and a >= {least}"', f"next = {{ q = {target} }}"]
            lines += [f'probability = "{probability}"', f"set = {{ {pairs} }}"]
        return "\n".join(lines)

    @property
    def goal(self):
        where = " and ".join(f"rate({action}) <= {most}" for action, most in self.budgets.items())
        return {"minimize": f"mean + {self.price}*rate(x) + average(q)", "where": where or None}


def random_problem(seed):
    draws = random.Random(seed)
    ages, states, rows = "ab"[: draws.choice([1, 1, 2])], draws.choice([1, 2, 3]), []
    is_sure = draws.random() < 0.25  # Its policies are periodic.
    idle = draws.randrange(states) if len(ages) == 1 and draws.random() < 0.3 else None
    for state in range(states):
        drift = Fraction(0) if is_sure else draws.choice([Fraction(0), Fraction(1, 5)])
        rows += [Row("", state, draws.randrange(states), drift, {}, 0)] if drift else []
        rows.append(Row("wait", state, (state + 1) % states, (1 - drift) / (2 - is_sure), {}, 0))
        for action in "xy":
            shares = [1] if is_sure else draws.choice([[1], ["3/4"], ["1/2", "1/2"]])
            least = draws.choice([0, 0, 0, 3])
            for share in shares:
                resets = draws.choice(RESETS[len(ages)][1:] * 3 + [{}])
                chance = Fraction(share) * (1 - drift)
                rows.append(Row(action, state, draws.randrange(states), chance, resets, least))
    limited = draws.choice(["", "y", "y", "xy"])
    budgets = {action: Fraction(draws.randrange(10, 40), 100) for action in limited}
    return RandomProblem(ages, states, rows, idle, Fraction(draws.randrange(12)), budgets)


def _after(problem, here, target, resets, cap):
    old = dict(zip(problem.ages, here[1:], strict=True))
    old |= {0: 0, "min(a, b)": min(old.values())}
    step = 2 if target == problem.idle else 1
    return target, *(min(old[resets.get(age, age)] + step, cap) for age in problem.ages)


def least_cost(problem, cap):
    """The optimum over the long-run shares of the states and the actions, with the ages capped."""
    start = _after(problem, (0, *[0] * len(problem.ages)), 0, {}, cap)
    numbers, pending, pairs, entries = {start: 0}, [start], [], []
    for here in pending:
        enabled = [row for row in problem.rows if row.source == here[0] and here[1] >= row.least]
        for action in sorted({row.action for row in enabled} - {""}):
            moves = [row[2:5] for row in enabled if row.action in (action, "")]
            moves.append((here[0], 1 - sum(chance for _, chance, _ in moves), {}))
            entries.append((numbers[here], len(pairs), 1))
            for target, chance, resets in (move for move in moves if move[1]):
                if (after := _after(problem, here, target, resets, cap)) not in numbers:
                    numbers[after] = len(numbers)
                    pending.append(after)
                entries.append((numbers[after], len(pairs), -float(chance)))
            pairs.append((here, action))
    entries += [(len(numbers), pair, 1) for pair in range(len(pairs))]
    rows, columns, values = zip(*entries, strict=True)
    costs = [sum(here) + float(problem.price) * (action == "x") for here, action in pairs]
    uses = [[action == limited for _, action in pairs] for limited in problem.budgets]
    found = linprog(
        costs,
        np.array(uses, dtype=float).reshape(len(uses), len(pairs)),
        [*map(float, problem.budgets.values())],
        sparse.coo_array((values, (rows, columns))),
        [0] * len(numbers) + [1],
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    return found.fun
