"""Builds the C core as a static library, and links each Cython module against it."""

import hashlib
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


INCLUDE = ["csrc", "csrc/include"]
HEADERS = files("csrc", "*.h")
CORE = files("csrc", "*.c")
if sys.platform == "win32":
    FLAGS = ["/std:c11", "/O2", "/fp:precise"]
else:
    # No contraction into fused multiply-adds, so that every code path rounds alike.
    # -fno-wrapv undoes a flag of Python's own that slows index arithmetic.
    FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv", "-fvisibility=hidden"]


class BuildExtensions(build_ext):
    def run(self) -> None:
        self.run_command("build_clib")  # `build_ext --inplace` alone would skip it
        super().run()
        # The public headers ship beside the package, where get_include() looks.
        root = "src" if self.inplace or self.editable_mode else self.build_lib
        self.copy_tree("csrc/include", f"{root}/lamanneal/include")


def source_digest() -> str:
    """Names this build in checkpoints, whose raw memory only the same code may read."""
    sources = [*HEADERS, *CORE, *files("src/lamanneal/_native", "*.p[xy][dx]")]
    contents = (Path(source).read_bytes().replace(b"\r", b"") for source in sources)
    return "x" + hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def extension(source: str) -> Extension:
    macros = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")]
    if Path(source).stem == "engine":
        macros.append(("LAM_SOURCE_DIGEST", source_digest()))
    return Extension(
        f"lamanneal._native.{Path(source).stem}",
        [source],
        include_dirs=[*INCLUDE, numpy.get_include()],
        define_macros=macros,
        extra_compile_args=FLAGS,
        depends=HEADERS + CORE,
    )


setup(
    libraries=[
        (
            "lamcore",
            {"sources": CORE, "include_dirs": INCLUDE, "cflags": FLAGS, "obj_deps": {"": HEADERS}},
        )
    ],
    ext_modules=cythonize(
        [extension(source) for source in files("src/lamanneal/_native", "*.pyx")],
        include_path=["src"],
        build_dir="build/cython",
        compiler_directives={"language_level": 3, "auto_pickle": False},
    ),
    cmdclass={"build_ext": BuildExtensions},
    options={"build_ext": {"parallel": 4}},
)
