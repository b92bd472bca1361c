"""`aoi solve`: its goals, its searches, and what is known of their answers.

Along one rate, a scan covers 15 decades on either side of the other rates, with five points a
decade within the nearest four. For a quantile or a CCDF, moments first rule out most of them.
Brent's method refines each dip, also one next to an end. That could step over a jump, so the search
also bisects wherever the objective may jump: where a denominator or a step changes its sign, an
atom or a kink passes the point of a CCDF, or a discrete quantile moves. It skips an interval whose
steps cannot beat the best value so far. In a model that is not small, a constraint on a quantile is
checked as the same constraint on the CCDF, which needs no uniformisation beyond that point.

For several rates, SLSQP runs on their logarithms from the best five points of a Halton sample, and
COBYQA runs if that gives no answer. Newton's method on the Karush-Kuhn-Tucker conditions then
supplies the remaining digits in multiprecision. Its multipliers and its curvature have to show a
strict local minimum.
"""
