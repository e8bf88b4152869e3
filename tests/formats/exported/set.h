/* qcss-verify exponents: alphabet=12 shape=2x2x3 */
/* The entry e stands for exp(2*pi*i*e/alphabet). */
#ifndef QCSS_SET_H
#define QCSS_SET_H

#include <stdint.h>

#define QCSS_SET_M 2
#define QCSS_SET_K 2
#define QCSS_SET_N 3
#define QCSS_SET_ALPHABET 12

static const uint8_t qcss_set[QCSS_SET_M][QCSS_SET_K][QCSS_SET_N] = {
  {{0,1,2},
   {3,4,5}},
  {{5,0,11},
   {1,1,0}},
};

#endif
