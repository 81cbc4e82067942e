"""Starts a module in a new interpreter that imports what this one does."""

import os
import subprocess
import sys
from collections.abc import Mapping
from typing import Any


def start_module(
    module: str, argument: str, environment: Mapping[str, str], **settings: Any
) -> subprocess.Popen[bytes]:
    """`settings` go to `Popen`. A file in the working folder cannot shadow a package."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, argument],
        stdin=subprocess.DEVNULL,
        env={**os.environ, **environment, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        **settings,
    )
