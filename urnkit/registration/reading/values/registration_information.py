"""Part the version from the date, which RFC 3406 puts under one heading."""

import re
from typing import NamedTuple

from .dates import starts_with_date
from .nid_and_version import VERSION_LABEL, VERSION_NUMBER, has_words

_DATE_LABEL = re.compile(
    r"(?:registration\s+)?\bdated?\b(?: of registration| submitted)?[*_]*\s?:?", re.I
)
_A_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")


class Registration(NamedTuple):
    version: str
    date: str
    remark: str = ""  # prose that comes before both


def split_registration(text: str) -> Registration:
    text = re.sub(r"(?m)^ *(?:[-*+•]|o(?= )) +|\*\*", "", text)
    version, date = _label(VERSION_LABEL, text), _label(_DATE_LABEL, text)
    if version and date:
        first, second = sorted((version, date), key=lambda label: label.start())
        values = {first: text[first.end() : second.start()], second: text[second.end() :]}
        parts = values[version], values[date], text[: first.start()]
    elif date:
        parts = text[: date.start()], text[date.end() :], ""
    elif version:
        parts = _without_date_label(text[: version.start()], text[version.end() :])
    elif not starts_with_date(text) and (number := VERSION_NUMBER.match(text)):
        parts = number[0], text[number.end() :], ""
    else:
        parts = "", text, ""
    return Registration(*(part.strip(" \n;,") for part in parts))


def _label(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    """Return the likeliest label: prose may use its word, but seldom before a colon or a digit."""

    def rank(label: re.Match[str]) -> tuple[bool, bool]:
        return ":" in label[0], text[label.end() :].lstrip()[:1].isdigit()

    return max(pattern.finditer(text), key=rank, default=None)


def _without_date_label(before: str, after: str) -> tuple[str, str, str]:
    if number := VERSION_NUMBER.match(after):
        return number[0], before + after[number.end() :], ""
    # The version is in words. Any number further on belongs to something else.
    line, _, rest = after.partition("\n")
    day = _A_DATE.search(line)
    return line, before + rest if has_words(before + rest) or not day else day[0], ""


def names_a_date(text: str) -> bool:
    return any(label[0].endswith(":") for label in _DATE_LABEL.finditer(text[:100]))
