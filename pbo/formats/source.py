"""From a file as it was saved to plain text: decompressed, in UTF-8, with plain punctuation."""

import codecs
import io
import re
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import IO, Any

from pbo.errors import InputError

#: The most bytes in a file, once decompressed.
MAX_BYTES = 2 << 30
_CHUNK = 1 << 20
_MAX_LAYERS = 3

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Without a mark, the zero bytes of the first ASCII characters tell a wide encoding.
_ZEROS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_SIGNS = {
    **dict.fromkeys("\u2265\u2267\u2a7e", ">="),
    **dict.fromkeys("\u2264\u2266\u2a7d", "<="),
    **dict.fromkeys("\u2212\u2796\u02d7", "-"),
    **dict.fromkeys("\xd7\xb7\u22c5\u2217", "*"),
    **dict.fromkeys("\xac\u02dc\u223c", "~"),
    **dict.fromkeys("\x85\u2028\u2029", "\n"),
    "\u2260": "!=",
    "\u037e": ";",
}


def load(stream: IO[bytes] | IO[str]) -> tuple[bytes, bool]:
    """The text of a stream, as UTF-8 in which every line ends in a line feed alone, and whether
    its code page had to be guessed."""
    data = _drain(stream)
    for _ in range(_MAX_LAYERS):
        opener = _opener(data)
        if opener is None:
            break
        data = _decompress(opener, data)
    data = _narrow(data).removesuffix(b"\x1a")
    guessed = False

    def plain(run: re.Match[bytes]) -> bytes:
        nonlocal guessed
        text, is_utf8 = _plain(run[0])
        guessed |= not is_utf8
        return text

    if not data.isascii():
        data = re.sub(rb"[\x80-\xff]+", plain, data)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        raise InputError("this is not a text file", data.count(b"\n", 0, data.index(b"\0")) + 1)
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data, guessed


def last_line(text: bytes) -> int:
    return text.count(b"\n", 0, len(text) - 1) + 1


def numbered_lines(text: bytes) -> Iterator[tuple[int, str]]:
    return enumerate(map(bytes.decode, io.BytesIO(text)), 1)


def _drain(stream: IO[bytes] | IO[str]) -> bytes:
    """Reads in pieces, so that the limit and signals take effect on the way."""
    buffer = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        buffer.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
        if buffer.tell() > MAX_BYTES:
            raise InputError(f"the text is longer than the limit of {MAX_BYTES:,} bytes")
    return buffer.getvalue()


def _opener(data: bytes) -> Callable[[IO[bytes]], Any] | None:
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
            return _drain(stream)
    except InputError:
        raise
    except EOFError:
        raise InputError("the compressed file is cut off") from None
    except (OSError, ValueError, RuntimeError, zlib.error, LZMAError, BadZipFile) as error:
        raise InputError(f"the compressed file is damaged or cut off: {error}") from None


def _narrow(data: bytes) -> bytes:
    """UTF-16 or UTF-32 as UTF-8; anything else as it is."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _ZEROS.get(tuple(byte == 0 for byte in data[:4]))  # type: ignore[arg-type]
    try:
        return data.decode(encoding).encode() if encoding else data
    except UnicodeError:
        raise InputError(f"the {encoding} text is damaged or cut off") from None


@lru_cache(maxsize=1024)
def _plain(run: bytes) -> tuple[bytes, bool]:
    """A run of bytes beyond ASCII: UTF-8 where it is valid, or else Windows-1252."""
    try:
        text, is_utf8 = run.decode(), True
    except UnicodeDecodeError:
        text, is_utf8 = run.decode("cp1252", "replace"), False
    return "".join(map(_plain_character, text)).encode(), is_utf8


def _plain_character(char: str) -> str:
    if "\uff01" <= char <= "\uff5e":  # full-width ASCII
        return unicodedata.normalize("NFKC", char)
    by_category = {"Zs": " ", "Pd": "-", "Cf": ""}
    return _SIGNS.get(char) or by_category.get(unicodedata.category(char), char)
