/* Calls a user's compiled cost function, through the type that it was declared with. */
#include "space.h"

#define CALL_AS(element, count)                                                                    \
    switch (compiled->form & (LAM_COUNT_FIRST | LAM_WITH_DATA)) {                                  \
    case 0:                                                                                        \
        return ((double (*)(element *, count))function)(copy, (count)n);                           \
    case LAM_WITH_DATA:                                                                            \
        return ((double (*)(element *, count, void *))function)(copy, (count)n, compiled->data);   \
    case LAM_COUNT_FIRST:                                                                          \
        return ((double (*)(count, element *))function)((count)n, copy);                           \
    default:                                                                                       \
        return ((double (*)(count, element *, void *))function)((count)n, copy, compiled->data);   \
    }

double lam_compiled_objective(lam_context *context, const void *x) {
    const lam_space *space = context->data;
    const lam_compiled *compiled = space->owner;
    void (*function)(void) = compiled->function;
    size_t n = space->n;
    void *copy = context->scratch; /* the function may write to its argument */
    lam_space_copy(context, copy, x);

    switch (compiled->form & (LAM_OF_INTEGERS | LAM_WIDE_COUNT)) {
    case 0:
        CALL_AS(double, int32_t)
    case LAM_WIDE_COUNT:
        CALL_AS(double, int64_t)
    case LAM_OF_INTEGERS:
        CALL_AS(int64_t, int32_t)
    default:
        CALL_AS(int64_t, int64_t)
    }
}
