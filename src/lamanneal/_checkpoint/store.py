"""Loads a call's checkpoint, and saves it as the call goes on."""

import errno
import math
import os
from typing import Any

from lamanneal._checkpoint import AutomaticInterval, Checkpoint, file, fit, records, version1
from lamanneal._checkpoint.rejudge import rejudge
from lamanneal._run.jobs import Jobs, Report, Settings
from lamanneal._util.clock import perf_counter
from lamanneal._util.pacing import SaveRate
from lamanneal._util.plain_data import PickleRefusedError, State, decode, encode
from lamanneal._util.warn import warn

# Saving a job and writing the file then take a quarter of a percent of the time each. With an
# interval of the user's, only enough time is kept back for the runs to get on.
WORK_PER_SAVE, LEAST_WORK_PER_SAVE = 400, 1


class Store:
    def __init__(
        self,
        given: Checkpoint | str | os.PathLike[str],
        settings: Settings,
        jobs: Jobs,
        begun: float,
    ) -> None:
        options = given if isinstance(given, Checkpoint) else Checkpoint(given)
        self._settings, self._jobs, self._begun = settings, jobs, begun
        self._path = os.path.realpath(options.path)
        folder = os.path.dirname(self._path)
        if not os.path.isdir(folder):
            raise FileNotFoundError(errno.ENOENT, "the checkpoint's folder does not exist", folder)
        if not os.access(folder, os.W_OK):
            raise PermissionError(errno.EACCES, "the checkpoint's folder is not writable", folder)
        automatic = isinstance(options.interval, AutomaticInterval)
        pace = float(options.interval), WORK_PER_SAVE if automatic else LEAST_WORK_PER_SAVE
        self.rate, settings.saves = SaveRate(*pace), SaveRate(*pace)
        settings.allow_pickle = options.allow_pickle
        self._identity = fit.identity(settings, jobs.restarting)
        self._reference: list[Any] | None = None  # a state and its cost, to know the problem by
        self._on_disk: list[tuple[int, str | None]] = []
        self._earlier_seconds, self._warned = 0.0, False
        self.time_limit_spent = 0.0

    def load(self) -> list[Report]:
        """Refuses the file before any work is done, unless all of it fits."""
        if not os.path.exists(self._path):
            return []
        settings, (version, content) = self._settings, file.read(self._path)
        try:
            stored = decode(content, settings.allow_pickle)
            if version == 1:
                stored = version1.migrate(stored, settings.allow_pickle)
            fit.adopt(stored, settings, self._identity)
            self._earlier_seconds = records.amount(stored["seconds"])
            if stored["reference"] is not None:
                x, cost = stored["reference"]
                self._reference = [x, records.cost(cost)]
            reports = [records.report_of(record) for record in stored["jobs"]]
            for report in reports:
                decode(report.saved or "0", settings.allow_pickle)
        except PickleRefusedError:
            raise file.refusal(
                self._path,
                "holds pickled states, which can run code: if you trust it, "
                "pass checkpoint=lamanneal.Checkpoint(path, allow_pickle=True)",
            ) from None
        except Exception as error:
            raise file.refusal(self._path, f"is corrupt: {error!r:.100}") from error
        if cause := (
            fit.other_call(stored["identity"], self._identity)
            or fit.other_jobs(reports, settings, self._jobs)
            or fit.other_problem(reports, self._reference, settings)
        ):
            raise file.refusal(self._path, cause)
        self._judge_anew(reports, is_older="details" not in stored["identity"])
        self._on_disk = _progress(reports)
        if self._identity["time_limit"] is not None:  # only one that stands alone is shared
            self.time_limit_spent = self._earlier_seconds
        return reports

    def _judge_anew(self, reports: list[Report], is_older: bool) -> None:
        """An older release may have judged this very problem otherwise, so its file is kept."""
        try:
            change = rejudge(reports, self._settings)
        except Exception as error:
            cause = f"is from another problem: a state in it cannot be judged ({error!r:.200})"
            raise file.refusal(self._path, cause) from error
        if change and not is_older:
            raise file.refusal(self._path, f"is from another problem: {change}")
        if change:
            warn(
                f"the checkpoint {self._path} is from another problem, or from a release that "
                f"misjudged this one: {change}. Its states now have their true values; delete it "
                "to search afresh"
            )

    def save(self, by_key: dict[int, Report]) -> None:
        settings, begun = self._settings, perf_counter()
        reports = [each for _, each in sorted(by_key.items()) if each.finished or each.saved]
        if (progress := _progress(reports)) == self._on_disk:
            return
        self._reference = self._reference or self._first_state(reports)
        content = {
            "identity": self._identity,
            "default_budget": settings.default_budget,
            "division": {"runs_in_lanes": settings.runs_in_lanes, "lanes": settings.lanes},
            "seconds": self._earlier_seconds + begun - self._begun,
            "reference": self._reference and [State(self._reference[0]), self._reference[1]],
            "jobs": [records.record_of(report) for report in reports],
        }
        try:
            file.write(self._path, encode(content, settings.allow_pickle).encode())
            self._on_disk = progress
        except OSError as error:
            if not self._warned:
                self._warned = True
                warn(
                    f"cannot save the checkpoint {self._path}: {error}; the run goes on, and so "
                    "do the attempts",
                )
        self.rate.saved(begun)

    def _first_state(self, reports: list[Report]) -> list[Any] | None:
        problem = self._settings.problem
        for x, cost in fit.known_states(reports):
            if cost < math.inf:  # a cost that was read from drifting caches proves nothing
                return [x, cost if problem._exact_caches else problem.cost(x)]
        return None


def _progress(reports: list[Report]) -> list[tuple[int, str | None]]:
    return [(report.job.key, report.saved) for report in reports]


def seconds_spent(path: str) -> float:
    """By the calls that made this checkpoint; 0 for a file that loading will refuse."""
    try:
        return records.amount(decode(file.read(path)[1], allow_pickle=False)["seconds"])
    except Exception:
        return 0
