/* The sweep for one type of lane, in loops over the lanes that compilers vectorise.
 * Define SWEEP (the name), LANE, SUM (holds a chunk's sum of LANEs), LANE_MAX (a float),
 * LANE_MIN (below any difference), KEPT_WHERE(value, mask) and SIGNED(value, mask), which negates
 * where the mask is set. */

#define ADD_COUPLING LAM__JOIN(SWEEP, _add_coupling)

/* Bytes have no vector multiplication, so for them `moved` is a mask and not a direction. */
LAM__INLINE void ADD_COUPLING(LANE *restrict fields, LANE weight, const LANE *moved,
                              const LANE *lowered) {
    EACH_LANE fields[l] =
        (LANE)(fields[l] + (sizeof(LANE) == 1 ? KEPT_WHERE(SIGNED(weight, lowered[l]), moved[l])
                                              : weight * moved[l]));
}

LAM__INLINE void SWEEP(lam_sweep *sweep, uint32_t first, uint32_t end) {
    LANE allowances[LAM_SWEEP_CHUNK][LAM_LANES];
    float temperature[LAM_LANES];
    EACH_LANE temperature[l] = (float)lam__min(lam__max(sweep->temperature[l], 1e-30), 1e30);
    float draws[LAM_SWEEP_CHUNK][LAM_LANES];
    const uint32_t visits_made = sweep->counter;
    draw_exponentials(sweep, draws, end - first);
    for (uint32_t i = 0; i < end - first; i++)
        EACH_LANE allowances[i][l] = (LANE)at_most(temperature[l] * draws[i][l], LANE_MAX);
    for (uint32_t ahead = 0; ahead < LAM_SWEEP_CHUNK + 64; ahead += 64) {
        uint32_t idle = idle_visit(visits_made / 64 * 64 + ahead) - visits_made;
        if (idle < end - first)
            EACH_LANE allowances[idle][l] = LANE_MIN;
    }

    const int64_t *const starts = sweep->problem->starts;
    const int32_t *const columns = sweep->problem->columns;
    const LANE *const weights = sweep->weights;
    LANE *const all_fields = sweep->fields;
    int8_t *const all_high = sweep->high;
    /* Doubles are summed in one order, wherever the chunks are cut. */
    const int exact = sizeof(LANE) < sizeof(double);
    SUM change[LAM_LANES];
    uint8_t uphill[LAM_LANES] = {0}, uphill_accepted[LAM_LANES] = {0};
    int8_t accepted[LAM_LANES] = {0};
    EACH_LANE change[l] = exact ? 0 : (SUM)sweep->change[l];

    for (uint32_t i = first; i < end; i++) {
        int8_t *high = all_high + (size_t)i * LAM_LANES;
        const LANE *field = all_fields + (size_t)i * LAM_LANES;
        LANE moved[LAM_LANES], lowered[LAM_LANES];
        EACH_LANE {
            LANE delta = (LANE)SIGNED(field[l], high[l]);
            int8_t taken = (int8_t)-(delta <= allowances[i - first][l]);
            int8_t is_uphill = (int8_t)-(delta > 0);
            uphill[l] = (uint8_t)(uphill[l] - is_uphill);
            uphill_accepted[l] = (uint8_t)(uphill_accepted[l] - (is_uphill & taken));
            change[l] += KEPT_WHERE(delta, taken);
            moved[l] = (LANE)(sizeof(LANE) == 1 ? taken : taken & (high[l] | 1));
            lowered[l] = (LANE)high[l];
            accepted[l] = taken;
        }
        uint64_t words[LAM_LANES / 8];
        memcpy(words, accepted, sizeof words);
        if (!(words[0] | words[1] | words[2] | words[3]))
            continue;
        EACH_LANE high[l] ^= accepted[l];
        int64_t k = starts[i];
        for (const int64_t last = starts[i + 1] - 4; k <= last; k += 4) {
            size_t a = (size_t)columns[k], b = (size_t)columns[k + 1];
            size_t c = (size_t)columns[k + 2], d = (size_t)columns[k + 3];
            LAM_ADDRESSES_FIRST();
            ADD_COUPLING(all_fields + a * LAM_LANES, weights[k], moved, lowered);
            ADD_COUPLING(all_fields + b * LAM_LANES, weights[k + 1], moved, lowered);
            ADD_COUPLING(all_fields + c * LAM_LANES, weights[k + 2], moved, lowered);
            ADD_COUPLING(all_fields + d * LAM_LANES, weights[k + 3], moved, lowered);
        }
        for (const int64_t last = starts[i + 1]; k < last; k++)
            ADD_COUPLING(all_fields + (size_t)columns[k] * LAM_LANES, weights[k], moved, lowered);
    }

    EACH_LANE {
        sweep->change[l] = (exact ? sweep->change[l] : 0) + (double)change[l];
        sweep->uphill[l] += uphill[l];
        sweep->uphill_accepted[l] += uphill_accepted[l];
    }
    memcpy(sweep->accepted, accepted, sizeof accepted);
}

static void LAM__JOIN(SWEEP, _portable)(lam_sweep *sweep, uint32_t first, uint32_t end) {
    SWEEP(sweep, first, end);
}

LAM_AVX2 static void LAM__JOIN(SWEEP, _avx2)(lam_sweep *sweep, uint32_t first, uint32_t end) {
    SWEEP(sweep, first, end);
}

#undef ADD_COUPLING
#undef SWEEP
#undef LANE
#undef SUM
#undef LANE_MIN
#undef LANE_MAX
