"""The compiled modules are optional: where one cannot be built, its plain form runs."""

from Cython.Build import cythonize
from setuptools import Extension, setup

names = "proptest.blocks._kernel", "oracles.webgraph._decoder"
sources = [Extension(name, [name.replace(".", "/") + ".pyx"]) for name in names]
modules = cythonize(sources, build_dir="build/cython", quiet=True)
for module in modules:
    module.optional = True
setup(ext_modules=modules)
