"""The `pbo-opt` command. A subcommand's module is imported only when it is run."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

#: Name -> summary. The module `pbo.cli.NAME` has the click command, called `command`.
COMMANDS: dict[str, str] = {
    "bench": "Run configurations side by side over many files.",
    "bounds": "Show what each family of cuts adds to the LP-only bound.",
    "check": "Verify a solution, from any solver.",
    "convert": "Write a model as OPB, LP or MPS.",
}


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs the subcommand that the first argument names, or else solves."""
    if arguments is None:
        _tune_process()
    from pbo.cli.terminal import reporting_errors

    words = list(sys.argv[1:] if arguments is None else arguments)
    name, program = "solve", "pbo-opt"
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        program += f" {name}"
    command = import_module(f"pbo.cli.{name}").command
    with reporting_errors():
        command.main(words, program, help_option_names=["-h", "--help"])


def _tune_process() -> None:
    """Shortens start-up and exit, where the process is the command's own."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start a pool, to no use
    gc.set_threshold(100_000)  # imports and models make many objects and few cycles
    atexit.register(gc.freeze)
