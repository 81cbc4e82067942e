"""The signals that ask a run to end. The command answers each with its best solution."""

import signal

#: Ctrl-C, `kill`, a closed terminal, and what batch systems send before they kill a job.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1", "SIGUSR2")
STOPPING = frozenset(getattr(signal, name) for name in _NAMES if hasattr(signal, name))
