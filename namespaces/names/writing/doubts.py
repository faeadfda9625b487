"""Recognise names that are valid but are probably mistakes, such as urn:example:undefined.

A public name can never be deleted. So such a name is refused until its writer says that it is
meant, with the option `allow_doubtful`.
"""

import re

from .problems import RowWarning

# The start of a second URN, as in "1,urn:example:2". A word such as "return:" does not count.
_ANOTHER_URN = re.compile(r"(?<![a-z0-9])urn:[a-z0-9-]+:", re.I)
# A star at the end ("maps:*"), a star as a whole part ("maps:*:1"), or three dots. A star within a
# word, as in "a*b", is not taken for a wildcard.
_WILDCARD = re.compile(r"\*$|[:/.-]\*+[:/.-]|\.\.\.")
# A last part that a person or a program writes for a missing value. "none" and "unknown" are not
# listed, because some real names end in those words.
_PLACEHOLDER = re.compile(r":((?i:tbd|undefined|null|n/a)|NaN)$")
# A last part such as "9.78E+12", which is how a spreadsheet shows a long number.
_ROUNDED_NUMBER = re.compile(r":(\d(?:[.,]\d+)?[Ee]\+\d+)$")

# The title of each kind of doubt, by its code.
DOUBTS = {
    "prefix-doubled": "Names with their prefix twice",
    "prefix-alone": "A prefix with no name after it",
    "several-names": "Several names in one",
    "name-wildcard": "Patterns that stand for many names",
    "name-placeholder": "Names that end in a placeholder",
    "name-rounded": "Numbers that a spreadsheet has rounded",
    "name-punctuation": "Names that end in punctuation",
}


def doubt_about(urn: str, key: str = "", prefix: str = "") -> RowWarning | None:
    """Return why a name is probably a mistake, or None.

    Given the name's `key` and its branch's `prefix`, it also finds mistakes with that prefix.
    """
    _, nid, nss = urn.split(":", 2)
    # After a comma or a semicolon, a second "urn:" is a list of names, which the next test finds.
    if f"urn:{nid}:" in nss.lower() and not re.search(r"[,;]urn:", nss, re.I):
        return RowWarning("prefix-doubled", f"{urn} has “urn:{nid}:” twice.")
    if _ANOTHER_URN.search(nss):
        return RowWarning("several-names", f"{urn} holds more than one URN.")
    # The prefix's last word may be repeated, as in urn:example:maps:maps:1 under urn:example:maps:
    last_part = re.search(r":([A-Za-z]{3,}:)$", prefix)
    if last_part and key.startswith(prefix + last_part[1]):
        return RowWarning("prefix-doubled", f"{urn} has “{last_part[1]}” twice.")
    if (prefix and key == prefix) or nss.endswith(":"):
        return RowWarning("prefix-alone", f"{urn} is a prefix, with no name after it.")
    if _WILDCARD.search(urn):
        return RowWarning("name-wildcard", f"{urn} looks like a pattern, but would be one name.")
    if found := _PLACEHOLDER.search(urn):
        return RowWarning(
            "name-placeholder", f"{urn} ends in “{found[1]}”, as if a value were missing."
        )
    if found := _ROUNDED_NUMBER.search(urn):
        return RowWarning("name-rounded", f"{urn} ends in “{found[1]}”, as a spreadsheet rounds.")
    has_lone_bracket = nss.endswith(")") and nss.count(")") > nss.count("(")
    if nss.endswith((".", ",", ";")) or has_lone_bracket:
        return RowWarning("name-punctuation", f"{urn} ends in “{nss[-1]}”, as in a sentence.")
    return None
