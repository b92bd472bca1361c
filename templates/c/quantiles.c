#include "curves.c"

/* The zero of `excess` in log x: bracket it, then take secant steps that bisection guards. */
static double crossing(law_state *law, int kind, const double *parts)
{
    double a = log(fabs(MEAN(law)) / law->mass[0]);
    double at_a = isfinite(a) ? excess(law, kind, parts, exp(a)) : NAN;
    double b = a, at_b = at_a, step = at_a > 0 ? -1 : 1;
    int turn;

    for (turn = 0; turn < 12 && !isnan(at_b) && (at_b > 0) == (at_a > 0); turn++, step *= 2) {
        a = b;
        at_a = at_b;
        b += step;
        at_b = excess(law, kind, parts, exp(b));
    }
    for (turn = 0; turn < 250 && !isnan(at_a) && !isnan(at_b); turn++) {
        const double span = fabs(b - a), least = 2e-15 * (1 + fabs(a)) / span;
        const int slow = span > 1 || !isfinite(at_a - at_b) || turn % 4 == 3;
        double t, at_t;
        if (least > 1.0 / 3)
            return exp((a + b) / 2);
        t = a + (b - a) * (slow ? 0.5 : fmin(fmax(at_a / (at_a - at_b), least), 1 - least));
        at_t = excess(law, kind, parts, exp(t));
        if ((at_t > 0) != (at_a > 0)) {
            b = a;
            at_b = at_a;
        } else if (!slow) {
            at_b *= fabs(at_t) < fabs(at_a) ? 1 - at_t / at_a : 0.5;
        }
        a = t;
        at_a = at_t;
    }
    return NAN;
}

/* The least x with P(X <= x) >= below = 1 - above. The smaller of the two is exact. */
static double quantile(law_state *law, double below, double above)
{
    double parts[3], rise;

    if (!(below >= 0 && above >= 0))
        return NAN;
#ifdef QUANTILE_BY_STEPS
    if (!isnan(rise = QUANTILE_BY_STEPS(law, below, above)))
        return rise;
    SHARPEN(law);
#endif
    parts[0] = below < above ? below : law->mass[0];
    parts[1] = below < above ? -law->atom[0] : -above;
    parts[2] = below < above ? -law->atom[1] : law->mass[1];
    rise = parts[0] + parts[1] + parts[2];
    if (rise <= 0 || above == 0)
        return rise <= 0 ? 0 : INFINITY;
    if (rise < above)
        return crossing(law, RISE, parts);
    parts[0] = above;
    parts[1] = parts[2] = 0;
    return crossing(law, CCDF, parts);
}

static double icdf_at(law_state *law, double p)
{
    return quantile(law, p, 1 - p);
}

static double iccdf_at(law_state *law, double p)
{
    return quantile(law, 1 - p, p);
}
