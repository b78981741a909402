/* Ranks the places to which an item might go, by their estimates. */
#ifndef LAM_MODEL_SURVEY_H
#define LAM_MODEL_SURVEY_H

#include "estimates.h"

enum { MOST_RANKED = 12, MOST_OPEN_LISTS = 32 };

/* Lists whose ends are looked at for every item, wherever they lie. */
typedef struct open_lists {
    int32_t lists[MOST_OPEN_LISTS], count;
} open_lists;

typedef struct candidate {
    estimate by;
    list_place place;
} candidate;

typedef struct ranking {
    visitor who;
    double least_cost; /* of any place, apart from penalties */
    uint64_t blinks;   /* decides which places are passed over */
    const open_lists *open;
    int32_t only_list, only_behind; /* -1 for any */
    int is_thorough; /* whether it looks everywhere before it puts up with a penalty */
    candidate best[MOST_RANKED];
    int count;
} ranking;

/* Fills in up to so many of the best. */
void list_survey(const list_search *, ranking *, int wanted);
/* The same, with what the partner's best place behind each would add to its key. */
void list_survey_with_partner(const list_search *, ranking *, int32_t partner);

#endif
