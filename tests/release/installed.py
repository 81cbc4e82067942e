"""Checks an installed package: run it with the Python of the environment that holds one."""

import shutil
import subprocess
import sys
import sysconfig
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import pbo

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "depots.opb"


def main():
    package = Path(pbo.__file__).resolve().parent
    assert package.is_relative_to(Path(sys.prefix).resolve()), f"{package} is not installed"
    assert (package / "py.typed").exists()
    # A solve loads only some of the compiled modules.
    suffix = sysconfig.get_config_var("EXT_SUFFIX")
    compiled = [path.relative_to(package.parent) for path in package.rglob(f"*{suffix}")]
    assert compiled
    for path in compiled:
        import_module(".".join(path.parts).removesuffix(suffix))
    program = shutil.which("pbo-opt", path=sysconfig.get_path("scripts"))
    assert program, "the command is not installed"
    with TemporaryDirectory() as folder:

        def run(*words):
            return subprocess.check_output([program, *map(str, words)], cwd=folder, text=True)

        for threads in (1, 2):
            out = run(EXAMPLE, "--threads", threads, "--output", "best.sol", "--quiet")
            assert "o 2349\ns OPTIMUM FOUND\n" in out, out
            assert run("check", EXAMPLE, "best.sol") == "valid, objective 2349\n"
    print(f"Python {sys.version.split()[0]}: {len(compiled)} modules load, and the example solves")


if __name__ == "__main__":
    main()
