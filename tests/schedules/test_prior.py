"""With a prior, a short run does not depend on the cost's scale."""

import numpy as np
import pytest

import lamanneal as la

RUNS = 400


def decisions(scale, n, earlier, first_seed):
    """A row for each run, and the target. Each run has a prior of its own."""
    problem = la.problems.Forrester(scale=scale)
    traces = []
    for seed in range(first_seed, first_seed + 2 * RUNS, 2):
        prior = earlier and la.anneal(problem, earlier, seed=seed).tuning
        schedule = la.SelfTuningLam(prior)
        traces.append(la.anneal(problem, n, schedule=schedule, seed=seed + 1, trace=n).trace)
    return np.array([trace.accepted for trace in traces]), traces[0].target_rate


def gap_between_scales(small, large):
    """The largest difference in acceptance over a tenth of the run, in standard errors."""
    a, b = (runs.reshape(RUNS, 10, -1).mean(axis=2) for runs in (small, large))
    return np.max(abs(a.mean(0) - b.mean(0)) / np.sqrt((a.var(0) + b.var(0)) / RUNS))


@pytest.mark.parametrize("earlier", [300, 2000])
@pytest.mark.parametrize(("n", "most_error"), [(50, 0.02), (100, 0.007), (300, 0.004)])
def test_tracking_is_the_same_at_both_scales(n, most_error, earlier):
    small, target = decisions(1, n, earlier, first_seed=0)
    large, _ = decisions(1000, n, earlier, first_seed=10_000)
    assert gap_between_scales(small, large) < 4
    for runs in (small, large):
        assert np.mean((runs.mean(axis=0) - target) ** 2) < most_error


@pytest.mark.parametrize("earlier", [None, 50], ids=["no prior", "a prior with no samples"])
def test_the_scale_shows_without_a_useful_prior(earlier):
    small, _ = decisions(1, 50, earlier, first_seed=0)
    large, _ = decisions(1000, 50, earlier, first_seed=10_000)
    assert gap_between_scales(small, large) > 8


def test_a_run_hands_on_the_prior_that_it_was_given():
    problem = la.problems.Forrester(scale=1000)
    prior = la.anneal(problem, 2000, seed=0).tuning
    later = la.anneal(problem, 50, schedule=la.SelfTuningLam(prior), seed=1).tuning
    assert (later.mean_delta, later.gamma) == (prior.mean_delta, prior.gamma)
