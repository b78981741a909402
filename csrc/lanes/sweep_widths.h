/* The loops for every width of lane, under one instruction set. */
#define BITS 8
#include "sweep_template.h"
#define BITS 16
#include "sweep_template.h"
#define BITS 32
#include "sweep_template.h"
#define BITS 64
#include "sweep_template.h"

static lam_sweeper LAM__JOIN(sweeper_of_set, AVX2)(size_t size, int cached) {
    return size == 1   ? LAM__JOIN(sweeper_8_set, AVX2)(cached)
           : size == 2 ? LAM__JOIN(sweeper_16_set, AVX2)(cached)
           : size == 4 ? LAM__JOIN(sweeper_32_set, AVX2)(cached)
                       : LAM__JOIN(sweeper_64_set, AVX2)(cached);
}
