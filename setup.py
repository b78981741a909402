"""Builds the C core as a static library, and links each Cython module against it.

All files compile side by side, the core while Cython is still translating. Objects stay in
build/objects, named by all that went into them, so a later build compiles only what has changed.
"""

import functools
import hashlib
import os
import re
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext


def files(folder: str, pattern: str) -> list[str]:
    return sorted(path.as_posix() for path in Path(folder).rglob(pattern))


INCLUDE = ["csrc", "csrc/include"]
CORE = files("csrc", "*.c")
MODULES = files("src/lamanneal/_native", "*.pyx")
# Cython's own support code, which would else be compiled into every module that uses it.
SUPPORT = "lamanneal._native.cython_support"
# These only hand over to the core, and have no loop to repay the time that optimising takes.
THIN_MODULES = {"compiled", "engine", "foreign", "kernel", "model", "one_tree", "profile"}
OBJECTS = Path("build/objects", f"{sysconfig.get_platform()}-{sys.implementation.cache_tag}")

if sys.platform == "win32":
    FLAGS = ["/std:c11", "/fp:precise"]
    FOR_CORE = FOR_MODULE = FOR_THIN_MODULE = "/O2"
else:
    # No contraction into fused multiply-adds, so that every code path rounds alike.
    # -fno-wrapv undoes a flag of Python's own that slows index arithmetic.
    FLAGS = ["-ffp-contract=off", "-fno-math-errno", "-fno-wrapv", "-fvisibility=hidden"]
    # Python's own flags ask for debug information too, which only CFLAGS should.
    if not any(flag.startswith("-g") for flag in os.environ.get("CFLAGS", "").split()):
        FLAGS.append("-g0")
    FOR_CORE, FOR_MODULE, FOR_THIN_MODULE = "-O3", "-O2", "-Og"


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def digest(sources: list[str], settings: str = "") -> str:
    contents = (Path(source).read_bytes().replace(b"\r", b"") for source in sources)
    return hashlib.sha256(settings.encode() + b"".join(contents)).hexdigest()[:16]


def source_digest() -> str:
    """Names this build in checkpoints, whose raw memory only the same code may read."""
    return "x" + digest(
        [*files("csrc", "*.h"), *CORE, *files("src/lamanneal/_native", "*.p[xy][dx]")]
    )


@functools.cache
def included_by(source: str) -> set[str]:
    """Those of our own headers that it names."""
    names = re.findall(r'#\s*include\s*["<](.+?)[">]', Path(source).read_text("utf-8"))
    places = (Path(folder, name) for name in names for folder in [Path(source).parent, *INCLUDE])
    return {os.path.normpath(place) for place in places if place.is_file()}


def with_headers(source: str) -> list[str]:
    found = [source]
    for each in found:
        found += sorted(included_by(each).difference(found))
    return found


def translate(module: Extension) -> str:
    """Returns the C file. Cython writes it only if it is out of date."""
    from Cython.Build import cythonize  # slow to import

    [translated] = cythonize(
        [Extension(module.name, module.sources)],
        include_path=["src"],
        build_dir="build/cython",
        shared_utility_qualified_name=SUPPORT,
        compiler_directives={"language_level": 3, "auto_pickle": False},
    )
    return translated.sources[0]


class BuildExtensions(build_ext):
    def run(self) -> None:
        super().run()
        # The public headers ship beside the package, where get_include() looks.
        root = "src" if self.inplace or self.editable_mode else self.build_lib
        self.copy_tree("csrc/include", f"{root}/lamanneal/include")

    def build_extensions(self) -> None:
        if not getattr(self.compiler, "initialized", True):  # MSVC, which threads would race to do
            self.compiler.initialize()
        self.compiler.force = (
            True  # it would judge by dates, and an older object may be the right one
        )
        OBJECTS.mkdir(parents=True, exist_ok=True)
        pool = ThreadPoolExecutor(cores())
        try:
            core = pool.map(self.compile_core, CORE)
            modules = pool.map(
                self.compile_module, self.extensions, map(translate, self.extensions)
            )
            core = list(core)
            library, modules = self.archive(core), list(modules)
            list(pool.map(functools.partial(self.link, library), self.extensions, modules))
        finally:
            pool.shutdown(cancel_futures=True)
        for unused in set(OBJECTS.iterdir()).difference(map(Path, core + modules)):
            unused.unlink()

    def compile_core(self, source: str) -> str:
        return self.compile(source, FOR_CORE, [], INCLUDE)

    def compile_module(self, module: Extension, source: str) -> str:
        import numpy  # slow to import

        name = module.name.rpartition(".")[2]
        macros = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")]
        if name == "engine":
            macros.append(("LAM_SOURCE_DIGEST", source_digest()))
        level = FOR_THIN_MODULE if name in THIN_MODULES else FOR_MODULE
        return self.compile(source, level, macros, [*INCLUDE, numpy.get_include()])

    def compile(
        self, source: str, level: str, macros: list[tuple[str, str]], include: list[str]
    ) -> str:
        """Returns the object. numpy's headers do not count: any version's give one that works."""
        flags = [level, *FLAGS]
        command = getattr(self.compiler, "compiler_so", None) or self.compiler.cc
        settings = [source, command, flags, macros, self.compiler.macros, self.debug, sys.version]
        key = digest(with_headers(source), repr(settings))
        kept = OBJECTS / f"{Path(source).stem}-{key}{self.compiler.obj_extension}"
        if self.force or not kept.exists():
            # In the same file system, so that the object appears whole or not at all.
            drafts = f"{OBJECTS}-drafts"
            [made] = self.compiler.compile(
                [source], drafts, macros, include, self.debug, extra_postargs=flags
            )
            os.replace(made, kept)
        return str(kept)

    def archive(self, objects: list[str]) -> str:
        library = self.compiler.library_filename("lamcore", output_dir=self.build_temp)
        Path(library).unlink(missing_ok=True)  # or the old objects would stay in it
        self.mkpath(self.build_temp)
        self.compiler.create_static_lib(objects, "lamcore", self.build_temp)
        return library

    def link(self, library: str, module: Extension, compiled: str) -> None:
        self.compiler.link_shared_object(
            [compiled, library],
            self.get_ext_fullpath(module.name),
            libraries=self.get_libraries(module),
            export_symbols=self.get_export_symbols(module),
            debug=self.debug,
            build_temp=self.build_temp,
        )


setup(
    ext_modules=[
        Extension(SUPPORT, []),
        *(Extension(f"lamanneal._native.{Path(source).stem}", [source]) for source in MODULES),
    ],
    cmdclass={"build_ext": BuildExtensions},
)
