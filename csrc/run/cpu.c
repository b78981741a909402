#include "cpu.h"

#include <stdlib.h>

int lam_use_avx2(void) {
#ifdef LAM_HAS_AVX2
    const char *portable = getenv("LAMANNEAL_PORTABLE");
    return !(portable && *portable) && __builtin_cpu_supports("avx2");
#else
    return 0;
#endif
}
