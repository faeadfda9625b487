"""Find the signs that a valid name is not the one that was meant.

A public name is for good, so such a name is refused until its writer says that it is meant.
"""

import re

from .problems import Advice

_ANOTHER_URN = re.compile(r"(?<![a-z0-9])urn:[a-z0-9-]+:", re.I)
# A star within a word, as in “a*b”, stands for nothing.
_WILDCARD = re.compile(r"\*$|[:/.-]\*+[:/.-]|\.\.\.")

# The title of each kind of doubt, by its code.
DOUBTS = {
    "prefix-doubled": "Names with their prefix twice",
    "prefix-alone": "A prefix with no name after it",
    "several-names": "Several names in one",
    "name-wildcard": "Patterns that stand for many names",
    "name-punctuation": "Names that end in punctuation",
}


def doubt_about(urn: str, is_prefix: bool = False) -> Advice | None:
    """Return why a name is probably a slip. `is_prefix` says that it is its branch's prefix."""
    _, nid, nss = urn.split(":", 2)
    if f"urn:{nid}:" in nss.lower() and not re.search(r"[,;]urn:", nss, re.I):
        return Advice("prefix-doubled", f"{urn} has “urn:{nid}:” twice.")
    if _ANOTHER_URN.search(nss):
        return Advice("several-names", f"{urn} holds more than one URN.")
    if is_prefix or nss.endswith(":"):
        return Advice("prefix-alone", f"{urn} is a prefix, with no name after it.")
    if _WILDCARD.search(urn):
        return Advice("name-wildcard", f"{urn} looks like a pattern, but would be one name.")
    has_lone_bracket = nss.endswith(")") and nss.count(")") > nss.count("(")
    if nss.endswith((".", ",", ";")) or has_lone_bracket:
        return Advice("name-punctuation", f"{urn} ends in “{nss[-1]}”, as in a sentence.")
    return None
