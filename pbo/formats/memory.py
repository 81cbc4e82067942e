"""How much memory this process may still take, so that a reader can refuse before it runs out."""

import math
import sys
from contextlib import suppress
from pathlib import Path

_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> float:
    """Bytes left under a cap on this process or on its container; infinite if there is none."""
    if sys.platform == "win32":
        return math.inf
    import resource

    import psutil

    used, room = psutil.Process().memory_info(), math.inf
    for kind, size in (
        (resource.RLIMIT_AS, used.vms),
        (resource.RLIMIT_DATA, getattr(used, "data", used.rss)),
    ):
        if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            room = min(room, cap - size)
    for path in _GROUP_LIMITS:
        with suppress(OSError, ValueError):
            room = min(room, int(Path(path).read_text()) - used.rss)
    return max(room, 0)
