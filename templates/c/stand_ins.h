/*
 * Stand-ins for the data that the templates write, so that a compiler can check each .c file here
 * by itself. This file is never emitted, and neither are the #include lines of those files.
 */
#ifndef STAND_INS_H
#define STAND_INS_H

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* source.c.j2 */
enum { PDF, RISE, CCDF };

typedef struct {
    double atom[2], mass[2], pdf_at_zero, rates[1];
    struct closed_form *forms[8][2];
    struct fit *fits;
    struct chain *chain;
    int is_rough;
} law_state;

/* transform.c.j2 */
enum { RATES = 1, HIGHEST_POWER = 1, NUMERATOR_ROWS = 1, ROWS = 3, FACTORS = 1, ORDER = 1 };

typedef struct {
    int first, count;
} polynomial;

extern const struct term {
    const char *digits;
    int dropped, powers[RATES];
} terms[1];

extern const polynomial rows[ROWS];

extern const struct factor {
    int first_row, degree, power;
} factors[FACTORS];

/* panels.c.j2 */
#define SCALE 1.0
#define LAST_U 1023.0

typedef struct {
    double stretch;
    long offset;
} octave;

extern const struct curve {
    int power;
    double decay;
    unsigned direct, count;
    const octave *octaves;
    const double (*panels)[8];
} curves[3];

extern const struct far_term {
    double sign, log_size, power, rate;
} far_terms[1], far_pdf_terms[1];

/* short_sums.c.j2 */
#define DECAY 1.0

extern const struct short_term {
    double coefficient;
    int power;
    double rate;
} pdf_terms[1], ccdf_terms[1];

extern const struct start {
    double limit;
    int power, count;
    const double *series;
} starts[3];

/* phases.c.j2 */
enum { PHASES = 1, SUMS = 1, MOVES = 1, STARTS = 1, MOST_STEPS = 1000, VARIABLES = 2 };
enum { HIGHEST_IN_A_PRODUCT = 1, PHASE_RATES = 1, FIRST_CONDITION = 1, PRODUCTS = 2 };
enum { CURVE_ROWS = 1, ALL_ROWS = 1, LEVELS_OF_ROWS = 1 };

extern const struct product_term {
    double coefficient;
    int roundings, powers[VARIABLES];
} product_terms[1];

extern const struct product_factor {
    int first, count, power, degree, highest[VARIABLES];
} product_factors[1];

extern const struct product {
    int first, count, exponent;
} products[PRODUCTS];

extern const int row_sizes[1], row_pairs[2], row_divisors[1], summary_numbers[4];
extern const int phase_totals[1], phase_exits[1], phase_masses[1];
extern const int start_phases[1], start_weights[1];
extern const int move_rates[PHASES][MOVES], move_nodes[PHASES][MOVES], sum_parts[1][2];

/* law.c.j2 */
enum { CONDITIONS = 1 };
extern const polynomial positive[CONDITIONS];
extern const polynomial atom_parts[2], mass_parts[2], start_parts[2];
extern const polynomial mean_parts[2], variance_parts[2];
#define MEAN(law) 1.0

#endif
