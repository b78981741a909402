"""`runs=` on quadratic problems, where the runs go side by side."""

import numpy as np
import pytest

import lamanneal as la
from lamanneal.problems import QUBO, MaxCut

# One for each width of lane.
each_width = pytest.mark.parametrize("largest", [1, 300, 10**6, 10**12])


def graph(largest=1, n=60):
    rng = np.random.default_rng(0)
    weights = rng.integers(-largest, largest + 1, (n, n)) * (rng.random((n, n)) < 0.2)
    return MaxCut(np.triu(weights, 1))


def outcomes(result):
    return [(run.x.tolist(), run.cost) for run in result.runs]


@pytest.mark.parametrize("runs", [20, 33, 70])
def test_runs_are_distinct_and_repeatable(runs):
    problem = graph()
    result = la.anneal(problem, 500, runs=runs, seed=0, trace=50)
    assert len({run.trace.cost.tobytes() for run in result.runs}) == runs
    assert result.iterations == 500 * runs
    assert result.cost == min(run.cost for run in result.runs)
    assert all(run.cost == problem.cost(run.x) for run in result.runs)
    assert outcomes(result)[:20] == outcomes(la.anneal(problem, 500, runs=20, seed=0))


@each_width
def test_neither_watching_nor_the_instruction_set_changes_a_run(largest, monkeypatch):
    def run(**watch):
        return outcomes(la.anneal(graph(largest), 5003, runs=32, seed=0, **watch))

    plain = run()
    assert run(trace=77, callback=lambda snapshot: None) == plain
    monkeypatch.setenv("LAMANNEAL_PORTABLE", "1")
    assert run() == plain


@each_width
@pytest.mark.parametrize("iterations", [0, 1, 61, 1000])
def test_no_run_ends_worse_than_its_start(largest, iterations):
    problem = graph(largest)
    good = la.anneal(problem, 30_000, seed=0)
    result = la.anneal(problem, iterations, runs=33, seed=1, start=good.x)
    assert all(problem.cost(run.x) == run.cost <= good.cost for run in result.runs)


@each_width
def test_target_cost(largest):
    problem = graph(largest)
    good = la.anneal(problem, 2000, seed=0)
    result = la.anneal(problem, 100_000, runs=70, seed=1, target_cost=good.cost)
    assert result.stop_reason == "target_cost"
    assert result.cost <= good.cost and result.iterations < 32 * 100_000
    at_once = la.anneal(problem, runs=32, start=good.x, target_cost=good.cost)
    assert (at_once.stop_reason, at_once.iterations) == ("target_cost", 0)


def test_time_limit_fits_every_schedule(clock):
    result = la.anneal(graph(), time_limit=0.3, runs=64, seed=0, trace=20)
    assert result.stop_reason == "time_limit" and result.elapsed == pytest.approx(0.3, rel=0.01)
    assert len(result.trace.cost) == 20
    for run in result.runs:  # each was hot at first, and has reached its quench
        assert run.trace.temperature[-1] < run.trace.temperature[:10].max() / 1000
    assert la.anneal(graph(), time_limit=0, runs=32).iterations == 0


def test_each_run_has_its_own_trace():
    result = la.anneal(graph(), 3000, runs=33, seed=0, trace=3000)
    assert len({run.trace.cost.tobytes() for run in result.runs}) == 33
    for run in result.runs:
        trace = run.trace
        assert trace.iteration.tolist() == list(range(1, 3001))
        assert not np.diff(trace.cost)[~trace.accepted[1:]].any()
        assert (np.diff(trace.best_cost) <= 0).all()
        assert trace.best_cost[-1] == run.cost


@pytest.mark.parametrize("iterations", [7, 59, 100])
def test_a_trace_ends_on_the_result_in_the_middle_of_a_sweep(iterations):
    for run in la.anneal(graph(), iterations, runs=32, seed=0, trace=7).runs:
        assert run.trace.best_cost[-1] == run.cost


def test_callback_sees_true_costs_and_can_stop_or_fail():
    problem, seen = graph(), []

    def third_time(snapshot):
        seen.append(snapshot)
        return len(seen) == 3

    result = la.anneal(problem, 20_000, runs=70, seed=0, callback=third_time)
    assert result.stop_reason == "callback"
    assert all(problem.cost(s.x) == s.cost >= result.cost for s in seen)
    with pytest.raises(ZeroDivisionError) as caught:
        la.anneal(problem, 20_000, runs=32, seed=0, callback=lambda snapshot: 1 / 0)
    assert caught.value.anneal_result.cost == problem.cost(caught.value.anneal_result.x)


@pytest.mark.parametrize("unit", [1, 1000, 10**6, np.pi])
def test_uphill_moves_are_accepted_with_boltzmanns_probability(unit):
    """With no couplings a variable's state, and so each proposal, follows from the trace."""
    fields = np.array([1, 2, 3, 5, 8]) * unit + (unit > 1)
    n, iterations = len(fields), 5000
    result = la.anneal(
        QUBO(np.diag(fields)), iterations, runs=32, seed=0, trace=iterations, start=np.zeros(n)
    )
    chances, taken = [], []
    for run in result.runs:
        accepted = run.trace.accepted.reshape(-1, n)
        was_low = ((accepted.cumsum(axis=0) - accepted) % 2 == 0).ravel()[1:]
        assert run.trace.accepted[1:][~was_low].all()
        with np.errstate(over="ignore"):
            chance = np.exp(-np.resize(fields, iterations)[1:] / run.trace.temperature[:-1])
        chances.append(chance[was_low])
        taken.append(run.trace.accepted[1:][was_low])
    chances, taken = np.concatenate(chances), np.concatenate(taken)
    for low, high in [(0, 0.01), (0.01, 0.1), (0.1, 0.3), (0.3, 1)]:
        p = chances[within := (low <= chances) & (chances < high)]
        assert p.sum() > 20
        assert abs(taken[within].sum() - p.sum()) < 4 * np.sqrt((p * (1 - p)).sum())


@pytest.mark.parametrize("unit", [1, np.pi])
def test_the_runs_decide_independently(unit):
    """Given the temperature, one run's surprise says nothing of another's, now or a visit later."""
    n, iterations = 50, 20_000
    fields = np.resize([2, 3], n) * unit + (unit > 1)
    problem = QUBO(np.diag(fields))
    runs = la.anneal(problem, iterations, runs=32, seed=0, trace=iterations, start=[0] * n).runs
    accepted = np.array([run.trace.accepted.reshape(-1, n) for run in runs])
    was_low = ((accepted.cumsum(axis=1) - accepted) % 2 == 0).reshape(32, -1)[:, 1:]
    with np.errstate(over="ignore"):
        chance = np.exp(-np.resize(fields, iterations)[1:] / runs[0].trace.temperature[:-1])
    surprise = was_low * (accepted.reshape(32, -1)[:, 1:] - chance)
    variance = was_low * chance * (1 - chance)
    for lag, pairs in (0, np.triu_indices(32, 1)), (1, ...):
        now, later = np.s_[:, : iterations - 1 - lag], np.s_[:, lag:]
        z = (surprise[now] @ surprise[later].T / np.sqrt(variance[now] @ variance[later].T))[pairs]
        assert abs(z).max() < 5 and abs(z.mean()) < 0.25 and 0.85 < z.std() < 1.2


def test_the_runs_of_a_group_end_no_more_alike_than_those_of_different_groups():
    from scipy import stats

    problem = graph(n=200)
    results = [la.anneal(problem, 100 * 200, runs=32, seed=seed).runs for seed in range(40)]
    assert stats.f_oneway(*([run.cost for run in runs] for runs in results)).pvalue > 0.001
    spins = 2 * np.array([[run.x for run in runs] for runs in results]) - 1
    within, between = (
        abs((spins * other).mean(axis=2))[:, ::2].ravel()
        for other in (np.roll(spins, 1, axis=1), np.roll(spins, 1, axis=0))
    )
    assert stats.ks_2samp(within, between).pvalue > 0.001
