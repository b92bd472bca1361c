#include "panel_values.c"
#include "far_tail.c"

/* The panels cover every x up to the far tail. */
static double value_above_zero(law_state *law, int kind, double x)
{
    (void)x;
    return kind == RISE ? law->mass[0] : 0;
}

static double log_tail_above_zero(law_state *law, double x)
{
    (void)law;
    return far_logarithm(x);
}

/* log(value / target) at x, where target is the sum of three parts; negated for the ccdf. */
static double excess(law_state *law, int kind, const double *parts, double x)
{
    const double sign = kind == RISE ? 1 : -1;
    double value;

    if (kind == CCDF && x == INFINITY)
        return INFINITY;
    if (!tabulated(kind, x, 1, &value))
        value = kind == CCDF ? far_logarithm(x) : log(law->mass[0]);
    return sign * (value - log(parts[0] + parts[1] + parts[2]));
}
