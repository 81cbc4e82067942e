"""The bytes of a file, decompressed, within the limits on size."""

import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from pbo.errors import InputError
from pbo.system.memory import available

#: The most bytes in a file, once decompressed.
MAX_BYTES = 2 << 30
_CHUNK = 1 << 20
#: A text beyond this size is measured before it is kept, where it can be read twice.
_LARGE = 64 << 20
_MAX_LAYERS = 3


def load(stream: IO[bytes] | IO[str]) -> bytes:
    _check_size(_size_on_disk(stream))
    data = _drain(stream)
    for _ in range(_MAX_LAYERS):
        opener = opener_for(data)
        if opener is None:
            break
        data = _decompress(opener, data)
    return data


def last_line(text: bytes) -> int:
    return text.count(b"\n", 0, len(text) - 1) + 1


def numbered_lines(text: bytes) -> Iterator[tuple[int, str]]:
    return enumerate(map(bytes.decode, io.BytesIO(text)), 1)


def _size_on_disk(stream: IO[bytes] | IO[str]) -> int:
    """What is left of a plain open file; 0 for any other stream."""
    if isinstance(stream, io.BufferedReader):
        with suppress(OSError):
            return os.fstat(stream.fileno()).st_size - stream.tell()
    return 0


def _check_size(size: int, held: int = 0) -> None:
    """For a text of at least that size, of which `held` bytes are in memory."""
    limit = f"the limit of {MAX_BYTES:,} bytes"
    if size > MAX_BYTES:
        raise InputError(f"the text is longer than {limit}")
    # Its rows take at least as much again.
    if size > _LARGE and 2 * size > (left := available() + held):
        raise InputError(
            f"the text is too long for the {left / 1e6:,.0f} MB of memory that this process may "
            f"still take; with more, it can be read up to {limit}"
        )


def _drain(stream: IO[bytes] | IO[str], most: int = MAX_BYTES) -> bytes:
    """Reads in pieces, so that the limit and signals take effect on the way. Stops past `most`."""
    buffer = io.BytesIO()
    while buffer.tell() <= most and (chunk := stream.read(_CHUNK)):
        buffer.write(chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else chunk)
        _check_size(buffer.tell(), held=buffer.tell())
    return buffer.getvalue()


def opener_for(data: bytes) -> Callable[[IO[bytes]], Any] | None:
    """What decompresses a file that starts so, if anything.

    The libraries that do this take a third of a small solve's time to import, and read no zip.
    """
    if data.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.open
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", data):
        import bz2

        return bz2.open
    if data.startswith((b"\xfd7zXZ\0", b"]\0\0")):
        import lzma

        return lzma.open
    if data.startswith(b"PK\x03\x04"):
        return _unzip
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        raise InputError("Zstandard is not read: pipe the file through `zstd -dc`")
    return None


def _unzip(stream: IO[bytes]) -> IO[bytes]:
    from zipfile import ZipFile

    archive = ZipFile(stream)
    names = [name for name in archive.namelist() if not re.search("^__MACOSX/|/$", name)]
    if len(names) != 1:
        raise InputError(f"the archive holds {len(names)} files, not one")
    return archive.open(names[0])


def _decompress(opener: Callable[[IO[bytes]], Any], data: bytes) -> bytes:
    from lzma import LZMAError
    from zipfile import BadZipFile

    try:
        with opener(io.BytesIO(data)) as stream:
            text = _drain(stream, _LARGE)
            if (size := len(text)) <= _LARGE:
                return text
            del text
            while chunk := stream.read(8 * _CHUNK):
                _check_size(size := size + len(chunk))
        with opener(io.BytesIO(data)) as stream:
            return _drain(stream)
    except InputError:
        raise
    except EOFError:
        raise InputError("the compressed file is cut off") from None
    except (OSError, ValueError, RuntimeError, zlib.error, LZMAError, BadZipFile) as error:
        raise InputError(f"the compressed file is damaged or cut off: {error}") from None
