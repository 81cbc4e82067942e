"""Signs that were pasted or typed full-width stand for their plain forms, except in names."""

FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
#: These may join the words of a name too, as in a pair of towns or a size.
JOINERS = {
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\ufe58\ufe63\u301c\u30a0", "-"),
    **dict.fromkeys("\u2212\u2796\u02d7\u058a\u05be\u2e3a\u2e3b\uff0d", "-"),
    **dict.fromkeys("\xd7\xb7\u22c5\u2217", "*"),
}
RELATIONS = {
    **dict.fromkeys("\u2265\u2267\u2a7e", ">="),
    **dict.fromkeys("\u2264\u2266\u2a7d", "<="),
    "\u2260": "!=",
}
OTHERS = {**dict.fromkeys("\xac\u02dc\u223c", "~"), "\u037e": ";"}
SIGNS = FULL_WIDTH | JOINERS | RELATIONS | OTHERS
_PLAIN = str.maketrans(SIGNS)


def plain(text: str) -> str:
    """For what holds no name."""
    return text.translate(_PLAIN)


def plain_bytes(text: bytes) -> bytes:
    return text if text.isascii() else plain(text.decode(errors="ignore")).encode()
