#include "stand_ins.h"

/* A mantissa and an exponent of two, so that no power and no probability leaves the range. */
typedef struct {
    double mantissa;
    int exponent;
} wide;

enum { POWER_STRIDE = 16 };
#define ROUNDING (DBL_EPSILON / 2)

/*
 * One polynomial at the rates, which come with a 1 after them. Adds its relative error. Powers start
 * afresh and terms are added in blocks, so that a long polynomial has few roundings in a row.
 */
static wide factor_at(const struct product_factor *factor, const double *variables, double *error)
{
    double powers[VARIABLES][HIGHEST_IN_A_PRODUCT + 1], largest = 0, value = 0, noise = 0;
    wide result;
    const int end = factor->first + factor->count, block = (int)sqrt(factor->count - 1.0) + 1;
    int shift, first, v, k;

    for (v = 0; v < VARIABLES; v++)
        if (factor->highest[v] && variables[v] > largest)
            largest = variables[v];
    frexp(largest, &shift);
    for (v = 0; v < VARIABLES; v++) {
        const double scaled = ldexp(variables[v], -shift);
        powers[v][0] = 1;
        for (k = 1; k <= factor->highest[v]; k++)
            powers[v][k] = k % POWER_STRIDE ? powers[v][k - 1] * scaled : pow(scaled, k);
    }
    for (first = factor->first; first < end; first += block) {
        double part = 0;
        for (k = first; k < first + block && k < end; k++) {
            double term = product_terms[k].coefficient;
            for (v = 0; v < VARIABLES; v++)
                term *= powers[v][product_terms[k].powers[v]];
            part += term;
            noise += fabs(term) * product_terms[k].roundings;
        }
        value += part;
    }
    *error += abs(factor->power) * (ROUNDING + (ROUNDING * noise + 1e-300) / fabs(value));
    result.mantissa = frexp(value, &result.exponent);
    result.exponent += shift * factor->degree;
    return result;
}

/* Sets *error to a bound on its relative error. */
static wide product_at(int which, const double *rates, double *error)
{
    const struct product *product = &products[which];
    double variables[VARIABLES];
    wide result;
    int i, carried;

    for (i = 0; i < VARIABLES; i++)
        variables[i] = i + 1 < VARIABLES ? rates[i] : 1;
    result.mantissa = 1;
    result.exponent = product->exponent;
    *error = 2 * ROUNDING * (product->count - 1);
    for (i = product->first; i < product->first + product->count; i++) {
        const int power = product_factors[i].power;
        const wide value = factor_at(&product_factors[i], variables, error);
        const double raised = power == 1 ? value.mantissa : pow(value.mantissa, power);
        result.mantissa = frexp(result.mantissa * raised, &carried);
        result.exponent += carried + value.exponent * power;
    }
    return result;
}

static double double_of(wide number)
{
    return ldexp(number.mantissa, number.exponent);
}

/* 1 if the model surely allows these rates, -1 if it surely does not, and 0 if doubles cannot tell. */
static int verdict_on(const double *rates)
{
    int i, verdict = 1;
    double error;

    for (i = 0; i + 1 < VARIABLES; i++)
        if (!(rates[i] > 0 && rates[i] < INFINITY))
            return -1;
    for (i = FIRST_CONDITION; i < PRODUCTS; i++) {
        const wide value = product_at(i, rates, &error);
        if (!(error < 1))
            verdict = 0;
        else if (value.mantissa < 0)
            return -1;
    }
    return verdict;
}
