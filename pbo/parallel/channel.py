"""Messages over a socket. The parent's end never waits long, whatever state its worker is in."""

import pickle
import select
import socket
from collections.abc import Iterator
from typing import Any

_HEADER, _CHUNK = 8, 1 << 20
#: Milliseconds to wait for the other end to go on with a long message.
_PATIENCE = 10


def framed(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(_HEADER) + data


def is_from_system(error: OSError) -> bool:
    """And not from the caller's signal handler, as a `TimeoutError` may be."""
    return error.errno is not None


class Channel:
    def __init__(self, end: socket.socket) -> None:
        end.setblocking(True)  # whatever the program's default timeout; each call has its own flag
        self.socket = end
        self.unsent = bytearray()
        self._received = bytearray()

    def send(self, message: object) -> None:
        self.unsent += framed(message)
        self.flush()

    def flush(self) -> None:
        """Writes for as long as the other end reads. It is `receive` that tells of its death."""
        try:
            while self.unsent:
                del self.unsent[: self.socket.send(self.unsent[:_CHUNK], socket.MSG_DONTWAIT)]
                if self.unsent:
                    wait([self], _PATIENCE / 1000, select.POLLOUT)
        except OSError as error:
            if not is_from_system(error):
                raise

    def receive(self, block: bool = False) -> Iterator[Any]:
        """The whole messages that have arrived. Raises `EOFError` after the last there will be."""
        while True:
            try:
                data = self.socket.recv(_CHUNK, 0 if block else socket.MSG_DONTWAIT)
            except BlockingIOError:
                if self._received and wait([self], _PATIENCE / 1000):
                    continue
                return
            except OSError as error:
                if not is_from_system(error):
                    raise
                raise EOFError from None
            if not data:
                raise EOFError
            buffer = self._received
            buffer += data
            while len(buffer) >= (end := _HEADER + int.from_bytes(buffer[:_HEADER])):
                message = pickle.loads(buffer[_HEADER:end])
                del buffer[:end]
                yield message
            if not block and not buffer:
                return


def wait(channels: list[Channel], seconds: float, event: int = select.POLLIN) -> list[Channel]:
    """Those that are ready, or closed, within that time."""
    poller = select.poll()
    for channel in channels:
        poller.register(channel.socket, event)
    ready = dict(poller.poll(1000 * seconds))
    return [channel for channel in channels if channel.socket.fileno() in ready]
