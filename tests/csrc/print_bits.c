/* Prints the first draws of lam_bits from the four words of state given. */
#include "harness.h"

int main(int count, char **words) {
    CHECK(count == 5);
    lam_rng rng = {strtoull(words[1], NULL, 10), strtoull(words[2], NULL, 10),
                   strtoull(words[3], NULL, 10), strtoull(words[4], NULL, 10)};
    for (int i = 0; i < 1000; i++)
        printf("%llu\n", (unsigned long long)lam_bits(&rng));
    return 0;
}
