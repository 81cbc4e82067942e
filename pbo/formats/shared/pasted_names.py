"""Tells the pasted signs of an OPB or LP file from those in its names, which stay as typed.

Its patterns take long to compile, so a file in ASCII does without it.
"""

import re
from collections.abc import Callable

from pbo.formats.lp.words import OPENINGS
from pbo.formats.shared.pasted import FULL_WIDTH, JOINERS, OTHERS, RELATIONS, SIGNS, plain

#: A text under this map keeps its length, so that a match in it is a place in the text as typed.
_NARROW = str.maketrans({c: p for c, p in FULL_WIDTH.items() if c not in JOINERS})
_SIGN = re.compile(f"[{''.join(SIGNS)}]")
_JOINER = f"[{''.join(JOINERS)}]"
_OPERATORS = "".join([*JOINERS, *RELATIONS])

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
_OPB_LETTER = rf"(?:[A-Za-z_]|[^\0-\x7f{_OPERATORS}{''.join(OTHERS)}])"
_OPB_WORD = re.compile(
    rf"""^[ \t]*+\*.*|{_NUMBER}|(?P<quoted>"[^"\n]*+")
    |(?P<name>{_OPB_LETTER}(?:{_OPB_LETTER}|[0-9#$']|\.(?=\w)|[\[({{][^\s;\])}}]*+[\])}}]++)*+)""",
    re.MULTILINE | re.VERBOSE,
)
_OPB_KEYWORD = re.compile(r"soft|(min|max)(imi[sz]e)?")


def plain_opb(data: bytes) -> bytes:
    if not _SIGN.search(text := data.decode()):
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
    if not _SIGN.search(text := data.decode()):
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
