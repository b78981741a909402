"""A private folder through which the caller and its local processes talk while jobs run."""

import contextlib
import os
import pickle
import shutil
from pathlib import Path

from lamanneal._parallel.shipping import pack
from lamanneal._run.jobs import Report
from lamanneal._run.work import Channel
from lamanneal._util.atomic import patiently
from lamanneal._util.clock import perf_counter

PUBLISH_SECONDS = 0.05


class Mailbox(Channel):
    def __init__(self, folder: str) -> None:
        self._folder, self._caller = Path(folder), os.getpid()
        self._publish_at = 0.0
        self._held: Report | None = None

    def put(self, name: str, content: bytes) -> None:
        draft = self._folder / f"{name}.draft"
        patiently(draft.write_bytes, content)
        patiently(draft.replace, self._folder / name)

    def get(self, name: str) -> bytes | None:
        try:
            return patiently((self._folder / name).read_bytes)
        except OSError:
            return None

    def publish(self, report: Report) -> None:
        report.inherit(self._held)
        self._held = report
        name = f"{report.job.key}.report"
        if perf_counter() >= self._publish_at and not os.path.exists(self._folder / name):
            with contextlib.suppress(OSError):  # a full disk must not end the run
                self.put(name, pack(report))
                self._held = None
            self._publish_at = perf_counter() + PUBLISH_SECONDS

    def collect(self) -> list[Report]:
        reports = []
        for path in list(self._folder.glob("*.report")):
            reports.append(pickle.loads(patiently(path.read_bytes)))
            patiently(path.unlink)
        return reports

    def stop_reason(self) -> str | None:
        if os.name == "posix" and os.getppid() != self._caller:  # the caller has been killed
            self.remove()
            os._exit(1)
        if not patiently(self._folder.exists):  # the call has ended without waiting for this job
            return "interrupted"
        reason = self.get("stop")
        return reason.decode() if reason else None

    def remove(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
