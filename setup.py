"""Builds the Cython modules, and installs `lp/` and `cuts/` inside the `pbo` package."""

import os
import shutil
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

FOLDERS = {"pbo": "pbo", "pbo.lp": "lp", "pbo.cuts": "cuts"}
HEADERS = Path("build/headers")
SHARED = "pbo._cyutility"
# MSVC has neither __int128 nor GCC's built-in functions, so Windows builds with MinGW-w64.
MINGW = sys.platform == "win32"
# Older Python headers tell only MSVC that the system has 64 bits.
FLAGS = [
    "-O2",
    "-g0",
    "-Wno-sign-compare",
    "-Wno-unused-function",
    *(["-DMS_WIN64="] if MINGW else []),
]
# Apple's Clang may default to C++98.
CXX_FLAGS = [*FLAGS, *(["-std=gnu++17"] if sys.platform == "darwin" else [])]
# Most of their time goes to Python's own objects, so more optimisation would only slow the build.
LIGHTLY_OPTIMISED = {
    "cores",
    "log",
    "pace",
    "propagation",
    "rational",
    "readings",
    "sums",
    "unimodular",
}
# Python does not look for MinGW's own DLLs on the PATH.
LINK_FLAGS = ["-static"] if MINGW else []
DIRECTIVES = {
    "binding": False,
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
    "emit_code_comments": False,
    "optimize.unpack_method_calls": False,
}


def files(suffix: str) -> list[tuple[Path, tuple[str, ...]]]:
    """Each source file with that suffix, and the parts of its module name."""
    return [
        (path, (*package.split("."), *path.relative_to(folder).with_suffix("").parts))
        for package, folder in FOLDERS.items()
        for path in sorted(Path(folder).rglob(f"*{suffix}"))
    ]


# Cython finds a .pxd file by its module name, so it needs them in the installed layout.
for header, parts in files(".pxd"):
    target = HEADERS.joinpath(*parts).with_suffix(".pxd")
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(header, target)

extensions = [
    Extension(
        ".".join(parts),
        [str(path)],
        language="c++",
        extra_compile_args=CXX_FLAGS + ["-O1"] * (path.stem in LIGHTLY_OPTIMISED),
        extra_link_args=LINK_FLAGS,
    )
    for path, parts in files(".pyx")
]
# Cython's own support code, compiled once for all modules: it would be most of each.
extensions.append(
    Extension(SHARED, ["build/_cyutility.c"], extra_compile_args=FLAGS, extra_link_args=LINK_FLAGS)
)

setup(
    packages=[
        name
        for package, folder in FOLDERS.items()
        for name in (package, *(f"{package}.{child}" for child in find_packages(folder)))
    ],
    package_dir=FOLDERS,
    package_data={"": ["*.pyi", "*.json", "py.typed"]},
    include_package_data=False,
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        include_path=[str(HEADERS)],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
    ),
    options={
        "build_ext": {"parallel": os.cpu_count(), **({"compiler": "mingw32"} if MINGW else {})}
    },
)
