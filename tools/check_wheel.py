"""Checks that a Linux wheel holds what its source says, and no more: SOURCE_FOLDER WHEEL."""

import re
import sys
from pathlib import Path
from zipfile import ZipFile


def expected_files(source: Path) -> set[str]:
    names = {"lamanneal/__init__.pxd", "lamanneal/py.typed", "lamanneal/_native/cython_support.so"}
    for path in (source / "src").rglob("*"):
        name = path.relative_to(source / "src")
        if path.suffix in (".py", ".pyi"):
            names.add(name.as_posix())
        elif path.suffix == ".pyx":
            names |= {name.with_suffix(suffix).as_posix() for suffix in (".so", ".pyi")}
    for path in (source / "csrc/include").rglob("*.h"):
        names.add(f"lamanneal/{path.relative_to(source / 'csrc').as_posix()}")
    return names


def main(source: Path, path: Path) -> None:
    with ZipFile(path) as wheel:
        names = [name for name in wheel.namelist() if not re.search(r"/$|\.dist-info/", name)]
        modules = [name for name in names if name.endswith(".so")]
        faults = [f"not stripped: {name}" for name in modules if b".debug_info" in wheel.read(name)]
    found = {re.sub(r"\.cpython-.*\.so$", ".so", name) for name in names}
    expected = expected_files(source)
    faults += [f"missing: {name}" for name in sorted(expected - found)]
    faults += [f"stray: {name}" for name in sorted(found - expected)]
    if faults:
        sys.exit("\n".join(faults))
    print(f"{path.name}: {len(found)} files, {path.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
