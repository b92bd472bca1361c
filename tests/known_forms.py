"""Results as authors write them, for the tests of short forms and for their benchmark."""

import re

import aoi_symbolic as aoi
from aoi_symbolic import Transition, models


def glyphs(text):
    """One for each name, digit, bracket and sign other than a product or a power."""
    return len(re.findall(r"[A-Za-z]\w*|\d|[()+\-/]", text))


def links(count):
    """Link k takes an idle channel at rate Rk, and frees it at rate Hk. The first is observed."""
    transitions = []
    for k in range(1, count + 1):
        made, delivered = ({"packet": 0}, {"monitor": "packet"}) if k == 1 else ({}, {})
        transitions += [Transition(0, k, f"R{k}", made), Transition(k, 0, f"H{k}", delivered)]
    return aoi.markov_model(transitions, ["monitor", "packet"])


def mean_of_links(count):
    total = " + ".join(["1", *(f"R{k}/H{k}" for k in range(1, count + 1))])
    squares = " + ".join(f"R{k}/H{k}**2" for k in range(1, count + 1))
    return f"({total})/R1 + ({squares})/({total})"


_LAST = "2*(lam + mu)/(lam**2 + lam*mu + mu**2)"
KNOWN = {
    "M/M/1": (lambda: models.fcfs("inf"), "mean", "1/lam + 1/mu + lam**2/(mu**2*(mu - lam))"),
    "M/M/1 in its load": (
        lambda: models.fcfs("inf", "rho*mu"),
        "mean",
        "(1 + 1/rho + rho**2/(1 - rho))/mu",
    ),
    "M/M/1/1": (lambda: models.fcfs(1), "mean", "1/lam + 2/mu - 1/(lam + mu)"),
    "M/M/1/2": (lambda: models.fcfs(2), "mean", f"1/lam + 3/mu - {_LAST}"),
    "M/M/1/2*": (
        models.replace,
        "mean",
        f"1/lam + 2/mu + lam/(lam + mu)**2 + 1/(lam + mu) - {_LAST}",
    ),
    "line of 3": (lambda: models.line(3), "mean", "1/lam + 1/mu1 + 1/mu2 + 1/mu3"),
    "line of 3, variance": (
        lambda: models.line(3),
        "variance",
        "1/lam**2 + 1/mu1**2 + 1/mu2**2 + 1/mu3**2",
    ),
    "two blocking servers in series": (
        lambda: models.tandem(1, 1),
        "mean",
        "1/lam + 2/mu1 + 2/mu2 - 1/(lam + mu1) - 1/(lam + mu2)",
    ),
    "shared server with preemption": (models.multisource, "mean", "(lam + other + mu)/(lam*mu)"),
    "shared server without": (
        lambda: models.multisource(preempt=False),
        "mean",
        "(lam + other + mu)/(lam*mu) + (lam + other)/(mu*(lam + other + mu))",
    ),
    "preemptive, 3 stages": (
        lambda: models.preemptive(service_stages=3),
        "mean",
        "(1 + lam/(3*mu))**3/lam",
    ),
    "preemptive, 8 stages": (
        lambda: models.preemptive(service_stages=8),
        "mean",
        "(1 + lam/(8*mu))**8/lam",
    ),
    "preemptive, 3 stages, transform": (
        lambda: models.preemptive(service_stages=3),
        "lst",
        "27*lam*mu**3/(s*(s + lam + 3*mu)**3 + 27*lam*mu**3)",
    ),
    "two links on one channel": (lambda: links(2), "mean", mean_of_links(2)),
    "three links on one channel": (lambda: links(3), "mean", mean_of_links(3)),
    "four links on one channel": (lambda: links(4), "mean", mean_of_links(4)),
}
"""Each has a function that builds the model, the quantity of its age, and the formula."""
