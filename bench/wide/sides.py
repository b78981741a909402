"""The builds of the package that are measured, and the processes in which they run."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from wide.check import Failure

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "build" / "wide"


class Side(NamedTuple):
    label: str
    python: str
    environment: dict[str, str]

    def command(self, code: str) -> list[str]:
        return [
            self.python,
            "-P",
            "-c",
            f"import sys; sys.path.append({str(ROOT / 'bench')!r}); {code}",
        ]

    def package(self) -> Path:
        command = self.command("import lamanneal; print(lamanneal.__path__[0])")
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{self.label} has no lamanneal that is built:\n{done.stderr}")
        return Path(done.stdout.strip())

    @contextlib.contextmanager
    def worker(self, name: str) -> Iterator[Callable[..., dict[str, Any]]]:
        """Gives a function that sends its keywords, if it has any, and returns the next answer."""

        def ask(**request: Any) -> dict[str, Any]:
            if request:
                with contextlib.suppress(BrokenPipeError):
                    process.stdin.write(json.dumps(request).encode() + b"\n")
            if line := process.stdout.readline():
                return json.loads(line)
            raise Failure(f"the worker of {self.label} ended with status {process.wait()}")

        command = self.command(f"from wide.worker import serve; serve({name!r})")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        with subprocess.Popen(command, env=self.environment, **pipes) as process:
            try:
                yield ask
            finally:
                process.kill()


def built(revision: str) -> Path:
    """The folder that holds this commit's package, which is compiled the first time."""
    git = ["git", "-C", str(ROOT)]
    command = [*git, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}"]
    commit = subprocess.run(command, capture_output=True, text=True).stdout.strip()
    if not commit:
        sys.exit(f"{revision!r} is no revision, folder or interpreter")
    folder = CACHE / f"{commit[:12]}-{sys.implementation.cache_tag}"
    if not folder.exists():
        print(f"Compiling {revision} into {folder}, which takes minutes", file=sys.stderr)
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            source, target = Path(scratch, "source.tar"), Path(scratch, "target")
            subprocess.run([*git, "archive", "--prefix=source/", "-o", source, commit], check=True)
            install = ["pip", "install", "--quiet", "--no-deps", "--target", target, source]
            if subprocess.run([sys.executable, "-m", *install], stdout=sys.stderr).returncode:
                sys.exit(f"{revision} could not be compiled")
            target.rename(folder)  # so a build that is cut short is not taken for done
    return folder


def side(given: str | None) -> Side:
    """For a revision, a folder that holds the built package, or an interpreter that has it."""
    environment = dict(os.environ)
    if given is None:
        return Side("this interpreter", sys.executable, environment)
    if Path(given).is_file():
        environment.pop("PYTHONPATH", None)
        return Side(given, os.path.abspath(given), environment)
    folder = (Path(given) if Path(given).is_dir() else built(given)).resolve()
    found = Side(given, sys.executable, environment | {"PYTHONPATH": str(folder)})
    if found.package().parent != folder:
        sys.exit(f"{folder} holds no package lamanneal")
    return found
