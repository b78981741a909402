"""The `lamanneal` command, which is also `python -m lamanneal`.

It draws a progress bar when standard error is a terminal. `--time-limit` covers all runs, and not
the reading of the file; `--iterations` is for each run. Without a time limit, the same `--seed`
gives the same result, whatever `--workers` is.

| Exit status | Meaning |
| --- | --- |
| 0 | The run finished. |
| 1 | A file could not be read or written. Standard error has one line with the cause. |
| 2 | An option was bad. |
| 3 | A fleet's plan breaks a rule, or has a stop that no van can serve. |
| 130, 143 | Ctrl-C, or SIGTERM. If the search had begun, its result was printed and written. |
| 141 | Standard output was a closed pipe. The `--output` and `--plot` files were still written. |
"""

from __future__ import annotations

from collections.abc import Sequence

from lamanneal._cli.arguments import parse_arguments
from lamanneal._cli.console import CommandError, Status, complain, show
from lamanneal._cli.solve import solve

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    try:
        try:
            arguments = parse_arguments(argv)
        except SystemExit:
            show("")  # Flushes --help and --version while a closed pipe can still be handled.
            raise
        return solve(arguments)
    except CommandError as error:
        complain(str(error))
        return error.status
    except MemoryError:
        complain("lamanneal: out of memory")
        return Status.FAILED
    except KeyboardInterrupt:
        complain("lamanneal: interrupted")
        return Status.INTERRUPTED
    except BrokenPipeError:
        return Status.PIPE_CLOSED
