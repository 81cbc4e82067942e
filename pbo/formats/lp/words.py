"""The keywords of the LP format."""

import re

from pbo.errors import quoted

#: A keyword counts at the start of a line, unless it is used there as a name.
KEYWORD = re.compile(
    r"""\s*+(?:
        (?P<min>min(?:imi[sz]e|imum)?) | (?P<max>max(?:imi[sz]e|imum)?)
      | (?P<rows>subject\s+to|such\s+that|st\.?|s\.t\.
          |(?:lazy\s+constraints|user\s+cuts)(?:\s+-?\d+(?=\s*$))?)
      | (?P<refused>general\s+constraints|sos[12]|pwlobj)
      | (?P<semi>semi-continuous|semis?) | (?P<sets>sos)
      | (?P<bounds>bounds?) | (?P<general>gen|generals?|integers?|ints?)
      | (?P<binary>bin|binary|binaries) | (?P<end>end)
    )(?::(?=\s*$)|(?=\s|$))""",
    re.IGNORECASE | re.VERBOSE,
)
#: The letters that can open a keyword, in lower case.
OPENINGS = frozenset(
    b"""min minimize minimise minimum max maximize maximise maximum subject such st s lazy user
    general semi semis sos pwlobj bound bounds gen generals integer integers int ints bin binary
    binaries end""".split()
)
_SECTIONS = ("bounds", "generals", "general", "integers", "integer", "binaries", "binary")


def refusal(section: str) -> str:
    """What a section that cannot be read holds."""
    kinds = {
        "sos": "special ordered sets outside an SOS section",
        "pwl": "piecewise-linear objectives",
        "gen": "general constraints",
    }
    return kinds[section[:3].lower()]


def no_section(word: str, section: str) -> str:
    return f"{quoted(word)} is no section and no known variable: is it {section}?"


def misspelt_section(word: str) -> str | None:
    """The section that a word is all but the name of."""
    from difflib import get_close_matches  # which every start would wait for

    alike = [section for section in _SECTIONS if section[0] == word[0].lower()]
    close = get_close_matches(word.lower(), alike, 1, 0.8) if word.isalpha() else []
    return close[0].capitalize() if close else None
