"""Signs that were pasted or typed full-width stand for their plain forms, except in names."""

import re
from collections.abc import Callable

from pbo.formats.lp_words import OPENINGS

_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
#: These may join the words of a name too, as in a pair of towns or a size.
_JOINERS = {
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\ufe58\ufe63\u301c\u30a0", "-"),
    **dict.fromkeys("\u2212\u2796\u02d7\u058a\u05be\u2e3a\u2e3b\uff0d", "-"),
    **dict.fromkeys("\xd7\xb7\u22c5\u2217", "*"),
}
_RELATIONS = {
    **dict.fromkeys("\u2265\u2267\u2a7e", ">="),
    **dict.fromkeys("\u2264\u2266\u2a7d", "<="),
    "\u2260": "!=",
}
_OTHERS = {**dict.fromkeys("\xac\u02dc\u223c", "~"), "\u037e": ";"}
_SIGNS = _FULL_WIDTH | _JOINERS | _RELATIONS | _OTHERS
_PLAIN = str.maketrans(_SIGNS)
#: A text under this map keeps its length, so that a match in it is a place in the text as typed.
_NARROW = str.maketrans({c: p for c, p in _FULL_WIDTH.items() if c not in _JOINERS})
_SIGN = re.compile(f"[{''.join(_SIGNS)}]")
_JOINER = f"[{''.join(_JOINERS)}]"
_OPERATORS = "".join([*_JOINERS, *_RELATIONS])

_NUMBER = rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?:[+-]|{_JOINER})?[0-9]+)?"
_LP_PART = rf"(?:[^\s+\-*^<>=:\[\\{_OPERATORS}]|\[[^\s\]\\]*+\])++"
_LP_NAME = rf"(?![0-9.,\]\[]){_LP_PART}"
_LP_WORD = re.compile(rf"\\.*|{_NUMBER}|(?P<name>{_LP_NAME})")
_LP_JOINED = re.compile(rf"\\.*|{_NUMBER}|(?P<name>{_LP_NAME}(?:{_JOINER}++{_LP_PART})*+)")
_LP_LISTS = re.compile(
    r"^[ \t]*+(bounds?|gen|generals?|ints?|integers?|bin|binary|binaries)\s++(?![*:<>=])",
    re.IGNORECASE | re.MULTILINE,
)
_LP_KEYWORDS = {*map(bytes.decode, OPENINGS), "s.t.", "st.", "to", "that", "constraints", "cuts"}
_LP_KEYWORDS = _LP_KEYWORDS - {"s"} | {"continuous", "free", "inf", "infinity"}
_OPB_LETTER = rf"(?:[A-Za-z_]|[^\0-\x7f{_OPERATORS}{''.join(_OTHERS)}])"
_OPB_WORD = re.compile(
    rf"""^[ \t]*+\*.*|{_NUMBER}|(?P<quoted>"[^"\n]*+")
    |(?P<name>{_OPB_LETTER}(?:{_OPB_LETTER}|[0-9#$']|\.(?=\w)|[\[({{][^\s;\])}}]*+[\])}}]++)*+)""",
    re.MULTILINE | re.VERBOSE,
)
_OPB_KEYWORD = re.compile(r"soft|(min|max)(imi[sz]e)?")


def plain(text: str) -> str:
    """For what holds no name."""
    return text.translate(_PLAIN)


def plain_bytes(text: bytes) -> bytes:
    return text if text.isascii() else plain(text.decode(errors="ignore")).encode()


def plain_opb(data: bytes) -> bytes:
    if data.isascii() or not _SIGN.search(text := data.decode()):
        return data

    def spell(match: re.Match[str]) -> str:
        typed = text[match.start() : match.end()]
        if match["quoted"]:
            return f'"{typed[1:-1]}"'
        is_name = match["name"] and not _OPB_KEYWORD.fullmatch(match[0].lower())
        return typed if is_name else plain(typed)

    return _respell(text, text.translate(_NARROW), _OPB_WORD, spell).encode()


def plain_lp(data: bytes) -> bytes:
    """A dash with no space around it is a minus only between variables that also stand alone, and
    only if the whole has no bounds, is in no list of integers, and labels no row."""
    if data.isascii() or not _SIGN.search(text := data.decode()):
        return data
    narrow = text.translate(_NARROW)
    lists = _LP_LISTS.search(narrow)
    names, declared = set(), set()
    for match in _LP_JOINED.finditer(narrow):
        if name := match["name"]:
            names.add(name)
            is_label = narrow[match.end() : match.end() + 9].lstrip(" \t").startswith(":")
            if is_label or (lists and match.start() > lists.start()):
                declared.add(name)

    def spell(match: re.Match[str]) -> str:
        typed, name = text[match.start() : match.end()], match["name"]
        if not name or plain(name).lower() in (*_LP_KEYWORDS, "semi-continuous"):
            return plain(typed)
        parts = [part["name"] for part in _LP_WORD.finditer(name) if part["name"]]
        if parts == [name] or name in declared or not names.issuperset(parts):
            return typed
        return _respell(typed, name, _LP_WORD, lambda part: typed[part.start() : part.end()])

    return _respell(text, narrow, _LP_JOINED, spell).encode()


def _respell(
    text: str, narrow: str, word: re.Pattern[str], spell: Callable[[re.Match[str]], str]
) -> str:
    """Each word as `spell` has it, and all between them plain."""
    pieces, end = [], 0
    for match in word.finditer(narrow):
        pieces += [plain(text[end : match.start()]), spell(match)]
        end = match.end()
    return "".join([*pieces, plain(text[end:])])


def width_clashes(names: list[str]) -> list[str]:
    """Two names that differ in nothing but such signs may be a slip."""
    odd = [name for name in names if not name.isascii()]
    seen = {name: name for name in names if name.isascii()} if odd else {}
    for name in odd:
        if (other := seen.setdefault(plain(name), name)) != name:
            return [f"'{other}' and '{name}' are read as different variables"]
    return []
