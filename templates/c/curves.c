#include "use_closed_form.c"

static double untabulated(law_state *law, int kind, double x)
{
    if (isnan(x))
        return x;
    if (x < 0)
        return kind == CCDF;
    if (x == 0)
        return kind == PDF ? law->pdf_at_zero : kind == CCDF ? law->mass[0] : 0;
    return value_above_zero(law, kind, x);
}

static double careful(law_state *law, int kind, double x)
{
    double value;

    if (SHORT_CUT(law, kind, x, &value))
        return value;
    return untabulated(law, kind, x);
}

static double at_most_one(double value)
{
    return value > 1 && value < 1 + 1e-12 ? 1 : value;
}

static inline double pdf_at(law_state *law, double x)
{
    return CURVE(law, PDF, x);
}

static inline double cdf_at(law_state *law, double x)
{
    return at_most_one(CURVE(law, RISE, x) + (x >= 0 ? law->atom[0] : 0));
}

static inline double ccdf_at(law_state *law, double x)
{
    return at_most_one(CURVE(law, CCDF, x));
}

static double log_tail(law_state *law, double x)
{
    double value;

    if (!(x > 0 && x < INFINITY && law->mass[0] > 0))
        return log(ccdf_at(law, x));
    if (SHORT_CUT_TO_LOG_TAIL(x, &value))
        return value;
    return log_tail_above_zero(law, x);
}

static double logccdf_at(law_state *law, double x)
{
    const double value = log_tail(law, x);

    return value > -0.7 ? log1p(-cdf_at(law, x)) + 0.0 : value;
}
