"""Fills in what a start leaves open, by a short search in which the rest is pinned."""

from lamanneal._annealable import Start
from lamanneal._run.jobs import Job, Settings, Task
from lamanneal._run.work import Channel, work

# It gets the share of the budget that is open of the entries, but no more than this: a start that
# turns out to be poor must cost little.
MOST_SHARE = 0.1


def completed_start(settings: Settings) -> Start:
    remainder = settings.problem._remainder(settings.start[0]) if settings.start else None
    if remainder is None:
        return settings.start
    problem, share = remainder.problem, min(remainder.share, MOST_SHARE)
    iterations, seconds = settings.iterations, share * settings.seconds
    if iterations is not None:
        iterations, seconds = round(share * iterations), settings.seconds
    elif seconds == float("inf"):  # endless restarts
        iterations = round(share * problem._default_iterations())
    own = Settings(problem, iterations, problem._default_schedule(), settings.seed)
    report = work(own, Task(Job(range(1), iterations), seconds, seconds), Channel())
    if report.error:
        raise report.error
    return (*(remainder.start_from(run.x) for run in report.results if run.x is not None),)
