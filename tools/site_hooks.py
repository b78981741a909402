"""Gives the site what lies outside docs/: the README, the examples and the command's help."""

import os
import re
from pathlib import Path
from unittest import mock

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from lamanneal._cli.arguments import make_parsers

ROOT = Path(__file__).resolve().parents[1]
LANGUAGES = {".py": "python", ".c": "c", ".pyx": "cython"}
HELP_MARK, HELP_COLUMNS = "<!-- lamanneal solve --help -->", 84


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    for path in sorted((ROOT / "examples").rglob("*")):
        if path.suffix in LANGUAGES:
            name, code = path.relative_to(ROOT).as_posix(), path.read_text(encoding="utf-8")
            page = f"# {name}\n\n```{LANGUAGES[path.suffix]}\n{code}```\n"
            files.append(File.generated(config, f"{name}.md", content=page))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    if HELP_MARK in markdown:
        with mock.patch.dict(os.environ, COLUMNS=str(HELP_COLUMNS), NO_COLOR="1"):
            markdown = markdown.replace(HELP_MARK, f"```text\n{make_parsers()[1].format_help()}```")
    # In the site, an example is a page, and lies one folder nearer.
    return re.sub(r"\]\(\.\./((?:\.\./)*examples/[^)]+)\)", r"](\1.md)", markdown)
