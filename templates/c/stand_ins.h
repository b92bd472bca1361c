/*
 * Stand-ins for the data that the templates write, so that a compiler can check each .c file here
 * by itself. This file is never emitted, and neither are the #include lines of those files.
 */
#ifndef STAND_INS_H
#define STAND_INS_H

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
} far_terms[1];

/* law.c.j2 */
enum { CONDITIONS = 1 };
extern const polynomial positive[CONDITIONS];
extern const polynomial atom_parts[2], mass_parts[2], start_parts[2];
extern const polynomial mean_parts[2], variance_parts[2];
#define MEAN(law) 1.0

#endif
