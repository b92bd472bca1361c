"""The four transforms of the small queues with a general time, as the literature derives them.

Each function returns those of the age, the delivery age, the peak age and the interdelivery time.
"""

import sympy as sp

from aoi_symbolic import lam, mu, s

G, A = sp.Function("G"), sp.Function("A")
other, mean_service, mean_gap = sp.symbols("other E[S] E[Y]", positive=True)


def zero_wait():
    return G(s) * (1 - G(s)) / (s * mean_service), G(s), G(s) ** 2, G(s)


def blocking(other=0):
    between = lam * G(s) / (s + lam + other - other * G(s))
    load = (lam + other) * mean_service
    age = between * (s + (lam + other) * (1 - G(s))) / (s * (1 + load))
    return age, G(s), G(s) * between, between


def preemptive(other=0):
    g = G(s + lam + other)
    delivery, between = g / G(lam + other), lam * g / (s + lam * g)
    return between, delivery, delivery * between, between


def one_waiting(replaces):
    g, shifted, idle = G(s), G(s + lam), G(lam)
    if replaces:
        delivery = g * (idle + lam * (1 - shifted) / (s + lam))
    else:
        delivery = g * (lam * g - s * idle) / (lam - s)
    age = lam * delivery * ((1 - g) / s + shifted / (s + lam)) / (lam * mean_service + idle)
    return age, delivery, delivery * (g - s * shifted / (s + lam)), g * (1 - s * idle / (s + lam))


def general_arrivals(preempts):
    a, shifted, g, served = A(s), A(s + mu), mu / (s + mu), 1 - A(mu)
    between = mu**2 * (a - A(mu)) / ((mu - s) * (mu + s) * served)
    if preempts:
        delivery, peak = g * (1 - shifted) / served, g * (a - shifted) / served
        return g * (1 - a) / (s * mean_gap), delivery, peak, between
    age = served * g * (1 - a) / (s * mean_gap * (1 - shifted))
    return age, g, g * (a - shifted) / (1 - shifted), between
