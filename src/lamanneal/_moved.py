"""The modules that pickles from earlier releases name, and where their contents are now."""

import importlib
import sys
from types import ModuleType

MOVED = {
    "_anneal": "_solve.anneal",
    "_c_problem": "_custom.c_problem",
    "_incremental": "_custom.incremental",
    "_minimize": "_solve.minimize",
    "_minimize.problem": "_custom.bounded",
    "_neighborhood": "_custom.neighborhood",
    "_problem": "_custom.problem",
    "_restarts": "_solve.restarts",
    "_scipy_method": "_scipy.method",
}


def register() -> None:
    for old, new in MOVED.items():
        alias = ModuleType(f"lamanneal.{old}")
        contents = vars(importlib.import_module(f"lamanneal.{new}"))
        vars(alias).update({name: contents[name] for name in contents if not name.startswith("__")})
        alias.__path__ = []  # so that another alias can lie below this one
        sys.modules[alias.__name__] = alias
