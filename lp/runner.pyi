from collections.abc import Callable
from typing import Any

class Runner:
    calls: int
    last_call: int
    def __call__(self, kind: Any, message: str, progress: Any, request: Any, data: Any) -> None: ...
    def call(self, highs: Any, method: Callable[[], Any]) -> Any: ...
