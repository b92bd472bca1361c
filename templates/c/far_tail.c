#include "stand_ins.h"

static double log_of_far_terms(const struct far_term *first, double x)
{
    const struct far_term *term;
    double top = -INFINITY, total = 0;

    for (term = first; term->sign != 0; term++)
        top = fmax(top, term->log_size + term->power * log(x) + term->rate * x);
    for (term = first; term->sign != 0; term++)
        total += term->sign * exp(term->log_size + term->power * log(x) + term->rate * x - top);
    return log(total) + top - curves[CCDF].decay * x;
}

#define far_logarithm(x) log_of_far_terms(far_terms, x)
