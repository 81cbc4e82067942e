"""From a file's bytes to UTF-8 with plain spaces and line feeds, which is what the readers take."""

import codecs
import re
import unicodedata
from functools import lru_cache

from pbo.errors import InputError

#: A model has too few words to tell other code pages of one byte from Windows-1252. Read as that,
#: their names look wrong, but stay apart.
_ENCODINGS = (
    *("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *("cp1252", "iso8859-1", "cp932", "gb18030"),
)
_ONE_BYTE = ("cp1252", "iso8859-1")
#: The bytes that are signs, spaces or invisible in those, and the others beyond ASCII.
_SIGN = rb"[\x85\x96\x97\x98\xa0\xac\xad\xb7\xd7]"
_LETTER = rb"(?!%b)[\x80-\xff]" % _SIGN
#: A line that is no comment and has such bytes, up to the backslash that may start a comment.
_CODE_BEYOND_ASCII = rb"(?m)^(?![ \t]*[*\\]|c\s[^\n;<>=]*$)[^\\\n\x80-\xff]*+[\x80-\xff][^\\\n]*\\?"
_WORD_BEYOND_ASCII = rb"(?<![@-~])[@-~]*+[\x80-\xff][0-9@-\xff]*"
_LINE_ENDS = "\x85\u2028\u2029"
#: Between letters, these are a part of the spelling in Persian and in Indian scripts.
_INNER_JOINER = r"(?<=[^\W\d_]|[\u0900-\u0dff])[\u200c\u200d](?=[^\W\d_])"


def decoded(data: bytes) -> tuple[bytes, str | None]:
    """The text, and the name of its encoding unless that is one of Unicode's."""
    data, code_page = data.removeprefix(codecs.BOM_UTF8), None
    if not data.isascii() or b"\0" in data:
        import chardet  # which takes longer than a small solve

        # Comments may be in any encoding. ASCII and repeated words would mislead the detector.
        lines = _code_lines(data) if b"\0" not in data else []
        distinct = dict.fromkeys(re.findall(_WORD_BEYOND_ASCII, b"\n".join(m[0] for m in lines)))
        words = data if b"\0" in data else b" ".join([*distinct, b""])
        found = chardet.detect(
            words,
            max_bytes=len(words) + 1,
            include_encodings=_ENCODINGS,
            no_match_encoding="iso8859-1",
            prefer_superset=True,
            compat_names=False,
        )
        if (encoding := found["encoding"]) is None:
            raise InputError("this is not a text file", _line_of_zero(data))
        try:
            text = data.decode(encoding, "strict" if b"\0" in data else "surrogateescape")
        except UnicodeError:
            raise InputError(f"the {encoding} text is damaged or cut off") from None
        if not encoding.startswith("utf") and "\0" not in text:
            code_page = encoding
            _check_signs(lines, encoding in _ONE_BYTE)
        data = re.sub(r"[^\0-\x7f]+", lambda run: _with_plain_spaces(run[0]), text).encode()
    data = data.removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:
        raise InputError("this is not a text file", _line_of_zero(data))
    return data, code_page


def _line_of_zero(data: bytes) -> int:
    return data.count(b"\n", 0, max(data.find(b"\0"), 0)) + 1


def _code_lines(data: bytes) -> list[re.Match[bytes]]:
    return list(re.finditer(_CODE_BEYOND_ASCII, data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")))


def _check_signs(lines: list[re.Match[bytes]], is_one_byte: bool) -> None:
    """Refuses a text in which a byte may be a sign or a space, or else a part of a letter.

    A wrong guess at the code page then changes how names look, and nothing else.
    """
    code = b"\n".join(line[0] for line in lines)
    if is_one_byte:
        doubtful = [rb"(?:(?<![\w.])[\d.]+|[+-]) +(?!\xd7)SIGN[\d@-~]", rb"LETTER(?:SIGN|[\\~])"]
        doubtful += [rb"\xc3[\x80-\xbf]|\xe2[\x80-\x8b][\x80-\xbf]"]  # UTF-8, mixed in
        if re.search(_LETTER, code):
            doubtful += [rb"SIGNLETTER|(?<![a-zA-Z]{2})[\x96\x97][@-~]|[\x98\xac\xb7\xd7][@-~]"]
            doubtful += [rb"[a-z]\xa0[a-z]|[a-z][\x96\x97]\s|(?<= )[\x96\x97\xa0](?= [-+<>=])"]
    else:  # in Western text, two letters beyond ASCII seldom follow each other
        is_western = not re.search(rb"[\x80-\xff]%b" % _LETTER, code)
        doubtful = [
            rb"(?<![\x80-\xff])(?:\xa0|SIGN[ -~])" if is_western else rb" \xa0|\b\d+\xd7[a-z]"
        ]
    pattern = re.compile(b"|".join(doubtful).replace(b"SIGN", _SIGN).replace(b"LETTER", _LETTER))
    for line in lines:
        if pattern.search(line[0]):
            raise InputError(
                "the file is not UTF-8, and this line has what may be a sign in one code page "
                "and a letter in another: save it as UTF-8",
                line.string.count(b"\n", 0, line.start()) + 1,
            )


@lru_cache(maxsize=1024)
def _with_plain_spaces(run: str) -> str:
    kept = {match.start() for match in re.finditer(_INNER_JOINER, run)}
    return "".join(char if at in kept else _plain_space(char) for at, char in enumerate(run))


def _plain_space(char: str) -> str:
    if char in _LINE_ENDS:
        return "\n"
    if "\udc80" <= char <= "\udcff":  # a byte that is not of the encoding
        return chr(ord(char) - 0xDC00)
    return {"Zs": " ", "Cf": ""}.get(unicodedata.category(char), char)
