"""Forty queens that leave each other in peace, with a cost compiled by numba."""

import numba

import lamanneal as la


@numba.cfunc("float64(CPointer(int64), intc)")
def attacks(column, n):
    """Row i's queen stands in column[i], so only the diagonals are left to check."""
    count = 0
    for i in range(n):
        for j in range(i):
            count += abs(column[i] - column[j]) == i - j
    return count


problem = la.Problem(attacks, la.Permutations(40, moves="swap"))
result = la.anneal(problem, 500_000, target_cost=0, seed=1)
print(f"{result.cost:.0f} attacks after {result.elapsed:.2f} s")
print(result.x.tolist())
