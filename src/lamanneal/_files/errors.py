"""The error for a file with bad content."""

_LONGEST_QUOTE = 40


class FileError(ValueError):
    """A fault in a file's content. Its text is one line, ``file:line: cause``."""

    def __init__(self, path: str, line: int, cause: str) -> None:
        super().__init__(path, line, cause)  # Pickling rebuilds the error from these.
        self.path = path
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        return printable(f"{self.path}:{self.line}: {self.cause}")


class OpenQuestion(FileError):
    """The file may be read in several ways, so no guess at its format may take its place."""


class Unsolvable(FileError):
    """The file is well formed, but plainly has no solution."""


def printable(text: str) -> str:
    """Escape line breaks and whatever else a terminal would act on."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quote(text: str) -> str:
    """Quote a piece of a file, cut to fit into a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")
