"""Who a Registrant field names, in one line."""

import re
import textwrap

_LABELLED = re.compile(r"(?:[-*] +)?(?P<label>[A-Z][\w &/-]{0,40}):(?: +|\Z)(?P<value>.*)")
_BARE_LABEL = re.compile(r"registering organi[sz]ation", re.IGNORECASE)
_CONTACT_OR_STREET = re.compile(r"\S[@&]\S|://|\d\d|\d,")
FULL_LINE = 52


def registrant_summary(registrant: str) -> str:
    """Return the first name that a Registrant field gives, with any affiliation that follows."""
    entries = [entry for entry in _entries(registrant[:2000]) if entry[1]]
    if not entries:
        return ""
    names = [re.split(r"(?<=[a-z]{3})\. ", entries[0][1])[0].rstrip(",")]
    names += [value for label, value in entries[1:4] if label.lower() == "affiliation"]
    return textwrap.shorten(", ".join(names), 140, placeholder=" …")


def _entries(text: str) -> list[list[str]]:
    """Each label and value, with the lines that only continue a name joined to it."""
    entries: list[list[str]] = []
    before = ""
    for line in map(str.strip, text.split("\n")):
        if labelled := _LABELLED.fullmatch(line):
            entries.append([labelled["label"], labelled["value"]])
        elif before and entries and _continues(before, line):
            entries[-1][1] = f"{entries[-1][1]} {line}".strip()
        elif line and not _BARE_LABEL.fullmatch(line):
            entries.append(["", line])
        before = line
    return entries


def _continues(before: str, line: str) -> bool:
    if not line or _CONTACT_OR_STREET.search(line):
        return False
    return (
        line[0] == "(" or line[0].islower() or (len(before) >= FULL_LINE and before[-1].isalpha())
    )
