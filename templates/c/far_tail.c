#include "stand_ins.h"

static double far_logarithm(double x)
{
    enum { COUNT = sizeof far_terms / sizeof *far_terms };
    double logs[COUNT], top = -INFINITY, total = 0;
    int i;

    for (i = 0; i < COUNT; i++) {
        logs[i] = far_terms[i].log_size + far_terms[i].power * log(x) + far_terms[i].rate * x;
        top = fmax(top, logs[i]);
    }
    for (i = 0; i < COUNT; i++)
        total += far_terms[i].sign * exp(logs[i] - top);
    return log(total) + top - curves[CCDF].decay * x;
}
