"""The `pbo-opt` command. A subcommand's module is imported only when it is run."""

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
    from pbo.cli.terminal import reporting_errors

    words = list(sys.argv[1:] if arguments is None else arguments)
    name, program = "solve", "pbo-opt"
    if words and words[0] in COMMANDS:
        name = words.pop(0)
        program += f" {name}"
    command = import_module(f"pbo.cli.{name}").command
    with reporting_errors():
        command.main(words, program, help_option_names=["-h", "--help"])
