"""The manual's code runs, as does that of released manuals. Its links lead somewhere, and its
reference is complete."""

import importlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lamanneal as la

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FOR_NEWCOMERS = [ROOT / "README.md", DOCS / "tutorial.md", *(DOCS / "tasks").glob("*.md")]
RELEASED = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted(ROOT.glob("tests/released/*/programs.json"))
}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return re.findall(r"```python\n(.*?)```", text_of(page), re.DOTALL)


def commands(page):
    return re.findall(r"^(?:lamanneal|\./dev) (solve [^#\n]*)", text_of(page), re.MULTILINE)


def programs():
    """Blocks of code by name, and commands. What has not changed since a release is listed once."""
    code = {name_of(page): blocks(page) for page in PAGES if blocks(page)}
    lines = {each.strip() for page in PAGES for each in commands(page)}
    examples = [[text_of(each)] for each in (ROOT / "examples").glob("*.py")]  # tested elsewhere
    for release, stored in RELEASED.items():
        scripts = {name: [text] for name, text in stored["examples"].items() if name[-3:] == ".py"}
        for name, program in (stored["pages"] | scripts).items():
            if program not in [*code.values(), *examples]:
                code[f"{release} {name}"] = program
        lines.update(stored["commands"])
    return code, sorted(lines)


CODE, COMMANDS = programs()


def run_in(folder, *arguments):
    (folder / "examples").mkdir()
    for stored in RELEASED.values():
        for name, text in stored["examples"].items():
            (folder / "examples" / name).write_text(text, encoding="utf-8")
    shutil.copytree(ROOT / "examples", folder / "examples", dirs_exist_ok=True)
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", CODE)
def test_a_pages_code_runs_in_order_and_prints_what_it_says(name, tmp_path):
    code = f"names = {{'__name__': '__main__'}}\nfor block in {CODE[name]!r}: exec(block, names)"
    printed = run_in(tmp_path, "-c", code).splitlines()
    promised = re.findall(r"^print\(.*  # (.*)", "".join(CODE[name]), re.MULTILINE)
    assert [line for line in promised if line not in printed] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_runs(command, tmp_path):
    assert run_in(tmp_path, "-m", "lamanneal", *shlex.split(command))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files(page):
    """Outside the site, that is. Its build checks the headings too."""
    prose = re.sub(r"```.*?```", "", text_of(page), flags=re.DOTALL)
    paths = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)\s]*\)", prose)
    assert [path for path in paths if not (page.parent / path).exists()] == []


@pytest.mark.parametrize("module", ["", ".problems", ".plot", ".dimod", ".simanneal.anneal"])
def test_the_reference_has_every_public_name(module):
    if module == ".dimod":
        pytest.importorskip("dimod")
    reference = "".join(map(text_of, (DOCS / "reference").glob("*.md")))
    listed = {each.rpartition(".")[2] for each in re.findall(r"::: (\S+)", reference)}
    public = importlib.import_module(la.__name__ + module)
    values = [getattr(public, name) for name in public.__all__]
    names = [each.__name__.rpartition(".")[2] for each in values if each.__doc__]
    assert len(names) == len(values) and set(names) <= listed


def test_the_pages_for_newcomers_are_short_and_plain():
    text = " ".join(map(text_of, FOR_NEWCOMERS))
    assert len(text.split()) < 7000
    assert re.findall(r"(?i)\b(?:quench|descent|probe|audit|lane|allowance|sweep)", text) == []


def test_the_readme_leads_to_every_task():
    readme = text_of(PAGES[0])
    assert [page for page in FOR_NEWCOMERS[1:] if f"({name_of(page)})" not in readme] == []
