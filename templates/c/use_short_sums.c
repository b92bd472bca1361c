#include "stand_ins.h"

/* The sum without its factor exp(-DECAY * x); for the RISE, that of the CCDF. */
static double slowed_sum(int kind, double u)
{
    const struct short_term *term = kind == PDF ? pdf_terms : ccdf_terms;
    double total = 0;

    for (; term->coefficient != 0; term++) {
        double value = term->rate == 0 ? term->coefficient : term->coefficient * exp(term->rate * u);
        int k;
        for (k = 0; k < term->power; k++)
            value *= u;
        total += value;
    }
    return total;
}

/* The function, or its logarithm, at a finite x > 0. */
static inline double short_sum(const law_state *law, int kind, double x, int logarithm)
{
    const double u = fmin(x * SCALE, 1e60), fall = DECAY * x;
    double value = 0;
    int k;

    if (u < starts[kind].limit) {
        for (k = starts[kind].count; k-- > 0;)
            value = value * u + starts[kind].series[k];
        if (logarithm)
            return log(value) + (starts[kind].power ? starts[kind].power * log(u) : 0);
        for (k = 0; k < starts[kind].power; k++)
            value *= u;
        return value;
    }
    value = slowed_sum(kind, u);
    if (kind != RISE && (logarithm || fall > 600))
        return logarithm ? log(value) - fall : exp(log(value) - fall);
    value = kind == RISE ? law->mass[0] - value * exp(-fall) : value * exp(-fall);
    return logarithm ? log(value) : value;
}

static double value_above_zero(law_state *law, int kind, double x)
{
    return x < INFINITY ? short_sum(law, kind, x, 0) : kind == RISE ? law->mass[0] : 0;
}

/* log(value / target) at x, where target is the sum of three parts; negated for the ccdf. */
static double excess(law_state *law, int kind, const double *parts, double x)
{
    return (kind == RISE ? 1 : -1) * (short_sum(law, kind, x, 1) - log(parts[0] + parts[1] + parts[2]));
}

#define log_above_zero(law, kind, x) short_sum(law, kind, x, 1)
#define log_tail_above_zero(law, x) short_sum(law, CCDF, x, 1)
#define SHORT_CUT(law, kind, x, value) (x > 0 && x < INFINITY && (*value = short_sum(law, kind, x, 0), 1))
#define SHORT_CUT_TO_LOG_TAIL(x, value) 0
#define CURVE careful
