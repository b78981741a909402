"""Gathers the site in build/pages: docs/, the README, the examples and the command's help."""

import os
import re
import shutil
from pathlib import Path

from lamanneal._cli.arguments import make_parsers

ROOT = Path(__file__).resolve().parents[1]
PAGES = ROOT / "build" / "pages"
LANGUAGES = {".py": "python", ".c": "c", ".pyx": "cython"}
HELP_MARK, HELP_COLUMNS = "<!-- lamanneal solve --help -->", 84


def pages() -> dict[str, str]:
    """By their paths in the site."""
    docs = ROOT / "docs"
    found = {p.relative_to(docs).as_posix(): p.read_text("utf-8") for p in docs.rglob("*.md")}
    found["index.md"] = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    for path in (ROOT / "examples").rglob("*"):
        if path.suffix in LANGUAGES:
            name, code = path.relative_to(ROOT).as_posix(), path.read_text("utf-8")
            found[f"{name}.md"] = f"# {name}\n\n```{LANGUAGES[path.suffix]}\n{code}```\n"
    return found


def main() -> None:
    os.environ.update(COLUMNS=str(HELP_COLUMNS), NO_COLOR="1")
    usage = f"```text\n{make_parsers()[1].format_help()}```"
    shutil.rmtree(PAGES, ignore_errors=True)
    shutil.copytree(ROOT / "docs", PAGES)
    for name, text in pages().items():
        # In the site, an example is a page, and lies one folder nearer.
        linked = re.sub(r"\]\(\.\./((?:\.\./)*examples/[^)]+)\)", r"](\1.md)", text)
        (PAGES / name).parent.mkdir(parents=True, exist_ok=True)
        (PAGES / name).write_text(linked.replace(HELP_MARK, usage), "utf-8")


if __name__ == "__main__":
    main()
