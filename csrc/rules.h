/* Marks each rule of a model's search that bench/ablation.py can switch off, to measure what it is
 * worth. In any other build, all are on. */
#ifndef LAM_RULES_H
#define LAM_RULES_H

#ifdef LAM_ABLATION
#include <stdlib.h>
#include <string.h>

/* Each place looks at the environment once, so that a switch takes no time. */
#define LAM_RULE(name)                                                                             \
    __extension__({                                                                                \
        static int is_on = -1;                                                                     \
        if (is_on < 0)                                                                             \
            is_on = !getenv("LAMANNEAL_WITHOUT_" #name);                                           \
        is_on;                                                                                     \
    })
#else
#define LAM_RULE(name) 1
#endif

#endif
