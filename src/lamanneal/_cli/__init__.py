"""The ``lamanneal`` command."""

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
        return Status.FAILED
    except MemoryError:
        complain("lamanneal: out of memory")
        return Status.FAILED
    except KeyboardInterrupt:
        complain("lamanneal: interrupted")
        return Status.INTERRUPTED
    except BrokenPipeError:
        return Status.PIPE_CLOSED
