#include "stand_ins.h"

/* The octave of 1 + u, from the bits of its exponent. It is huge for a negative number or NaN. */
static inline uint64_t octave_of(double x)
{
    const double y = 1 + x * SCALE;
    uint64_t bits;

    memcpy(&bits, &y, sizeof bits);
    return (bits >> 52) - 1023;
}

static inline double panel_value(int kind, double x, double constant)
{
    const octave *within = &curves[kind].octaves[octave_of(x)];
    const double place = (1 + x * SCALE) * within->stretch;
    const long panel = (long)place;
    const double *c = curves[kind].panels[panel + within->offset];
    const double t = place - (double)panel, t2 = t * t;
    const double high = c[4] + c[5] * t + (c[6] + c[7] * t) * t2;

    return c[1] * t + (c[2] + c[3] * t) * t2 + high * (t2 * t2) + (c[0] + constant);
}

static inline double times_power(double value, int kind, double base)
{
    int k;

    for (k = 0; k < curves[kind].power; k++)
        value *= base;
    return value;
}

/* Sets *result to the function or its logarithm at x > 0. Returns 0 if x has no panel. */
static int tabulated(int kind, double x, int logarithm, double *result)
{
    const uint64_t k = octave_of(x);
    const double u = x * SCALE;
    double base = u, value;

    if (k >= curves[kind].count || curves[kind].octaves[k].stretch == 0)
        return 0;
    if (k < curves[kind].direct) {
        value = panel_value(kind, x, 0);
        value = logarithm ? log(value) : value;
    } else {
        value = panel_value(kind, x, -curves[kind].decay * x);
        value = logarithm ? value : exp(value);
        base = u / (1 + u);
    }
    if (logarithm)
        *result = curves[kind].power ? value + curves[kind].power * log(base) : value;
    else
        *result = times_power(value, kind, base);
    return 1;
}
