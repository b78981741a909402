"""Build with `python setup.py build_ext --inplace`, then run pack.py."""

from Cython.Build import cythonize
from setuptools import Extension, setup

import lamanneal as la

packing = Extension("packing", ["packing.pyx"], include_dirs=[la.get_include()])
setup(name="packing", py_modules=[], ext_modules=cythonize([packing]))
