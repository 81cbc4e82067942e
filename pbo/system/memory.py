"""How much memory this process may still take, so that it can stop before it runs out."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_PROC, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
#: For each version of cgroups: the files of the limits, and the entries of `memory.stat` that
#: count what the system cannot take back.
_VERSION_2 = ("memory.max", "memory.high"), ("anon", "shmem")
_VERSION_1 = ("memory.limit_in_bytes",), ("total_rss", "total_shmem")
#: Version 1 writes a huge number for no limit.
_NO_LIMIT = 1 << 60
#: Not any `OSError`, which a caller's signal handler may raise too.
_UNREADABLE = FileNotFoundError, NotADirectoryError, PermissionError, ValueError


def available() -> float:
    """Bytes left under a cap on this process or on its cgroup; infinite if there is none."""
    return max(min(_left_in_groups(), _left_under_rlimits()), 0)


def _left_under_rlimits() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    left = math.inf
    for kind, field in (resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data"):
        if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            import psutil

            used = psutil.Process().memory_info()
            left = min(left, cap - getattr(used, field, used.rss))
    return left


def _left_in_groups() -> float:
    left = math.inf
    for folder, limit, entries in _capped_groups():
        with suppress(*_UNREADABLE):
            sizes = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
            left = min(left, limit - sum(int(sizes.get(entry, 0)) for entry in entries))
    return left


@cache
def _capped_groups() -> list[tuple[Path, int, tuple[str, ...]]]:
    """Slurm and systemd put a process in a group of its own, and may cap any group above that."""
    found = []
    for folder, (files, entries) in _groups():
        for file in files:
            with suppress(*_UNREADABLE):
                if (limit := int((folder / file).read_text())) < _NO_LIMIT:
                    found.append((folder, limit, entries))
    return found


def _groups() -> Iterator[tuple[Path, tuple[tuple[str, ...], tuple[str, ...]]]]:
    with suppress(*_UNREADABLE):
        for line in _PROC.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                own = Path(path.lstrip("/"))
                for group in (own, *own.parents):
                    yield _CGROUPS / controllers / group, _VERSION_1 if controllers else _VERSION_2
