#include "cpu.h"

#include <stdlib.h>

int lam_use_avx2(void) {
#if defined(__x86_64__) && defined(__GNUC__)
    const char *portable = getenv("LAMANNEAL_PORTABLE");
    return !(portable && *portable) && __builtin_cpu_supports("avx2");
#else
    return 0;
#endif
}
