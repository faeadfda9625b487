"""Guess what one part of a name holds, from the texts that it has in some example names.

What a part holds is its *content*, and a Part's `holds` is that content's key in CONTENTS. The
texts "1999" and "2024" fit the contents "year", "digits" and "alphanumeric", among others. The
narrowest of these is "year".
"""

import re
from dataclasses import replace

from urnkit.grammar.rules.validators import VALIDATORS
from urnkit.urn.countries import countries

from .contents import CONTENTS
from .design import LONGEST, Part

_YEAR = "(?:1[89]|20)[0-9]{2}"
_LABEL_END = "(?:[a-z0-9-]{0,61}[a-z0-9])?"  # a domain name's label, after its first character
# A text counts as a domain name only if it ends in one of these or in a country code. So "map.pdf"
# does not.
_TOP_LEVEL_DOMAINS = ("com", "org", "net", "edu", "gov", "int", "info", "eu", "uk", "example")
# For each content, the name to give a part that holds it, and a regex. The narrowest comes first.
_CONTENT_PATTERNS = {
    "uuid": ("id", r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"),
    "date": ("date", r"[0-9]{4}-[0-9]{2}-[0-9]{2}"),
    "compact-date": ("date", _YEAR + "[0-9]{4}"),
    "year": ("year", _YEAR),
    "country": ("country", "[a-z]{2}"),
    "digits": ("number", "[0-9]+"),
    "dotted": ("version", r"[0-9]+(?:\.[0-9]+)*"),
    "domain": ("domain", rf"(?:[a-z0-9]{_LABEL_END}\.)+[a-z]{_LABEL_END}"),
    "letters": ("name", "[a-z]+"),
    "hex": ("code", "[0-9a-f]{8,}"),
    "alphanumeric": ("code", "[a-z0-9]+"),
    "word": ("name", "[a-z0-9._-]+"),
    "segment": ("name", "[^:/]+"),
    "anything": ("text", ".*"),
}
CASELESS = ("uuid", "country", "hex")  # For these contents, we propose to ignore letter case.


def narrowest_part(texts: list[str]) -> Part:
    """Return a part with the narrowest content that fits all the texts."""
    holds = next(key for key in _CONTENT_PATTERNS if all(_fits(text, key) for text in texts))
    part_name, _ = _CONTENT_PATTERNS[holds]
    part = Part(part_name, holds=holds, case_counts=holds not in CASELESS)
    # If the texts look like codes of one length, such as "AMS" and "LHR", fix the part's length.
    length = len(texts[0])
    is_upper = holds in ("letters", "alphanumeric") and all(map(str.isupper, texts))
    is_code = is_upper or holds in ("digits", "hex")
    is_fixed = len(set(texts)) > 1 and all(len(text) == length for text in texts)
    # Short numbers of equal length are usually a counter that will grow, so a code with digits
    # needs four characters.
    shortest_code = 2 if holds == "letters" else 4
    if is_code and is_fixed and shortest_code <= length <= LONGEST:
        return replace(part, least=length, most=length)
    return part


def _fits(text: str, holds: str) -> bool:
    """Return whether a text is valid for a content: it has the right form, and passes any test."""
    if not has_form_of(text, holds):
        return False
    if holds == "domain":
        top = text.rpartition(".")[2]
        return top.lower() in _TOP_LEVEL_DOMAINS or top.upper() in countries()
    validator = VALIDATORS.get(CONTENTS[holds].validator)  # A date must be a real day, for example.
    return validator is None or validator.flaw(text, "") is None


def has_form_of(text: str, holds: str) -> bool:
    _, pattern = _CONTENT_PATTERNS[holds]
    return re.fullmatch(pattern, text, re.I | re.A) is not None
