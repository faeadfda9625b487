"""Split the field "Registration Information" into the version and the date that it holds.

The older registration template, in RFC 3406, has this one field for both.

For example, "Version 1, Date: 2004-03-19" gives "1" and "2004-03-19". Either label may be missing,
and the two may come in either order.
"""

import re
from typing import NamedTuple

from urnkit.registration.template.text import has_words

from .dates import starts_with_date
from .version_answer import VERSION_LABEL, VERSION_NUMBER

_DATE_LABEL = re.compile(
    r"(?:registration\s+)?\bdated?\b(?: of registration| submitted)?[*_]*\s?:?", re.I
)
_A_DATE = re.compile(r"\b\d{4}-\d\d-\d\d\b")


class VersionAndDate(NamedTuple):
    version: str
    date: str
    remark: str = ""  # prose that comes before both


def split_registration(text: str) -> VersionAndDate:
    """Return the text of the version and of the date, which are still to be parsed."""
    text = re.sub(r"(?m)^ *(?:[-*+•]|o(?= )) +|\*\*", "", text)  # bullets and bold marks
    return VersionAndDate(*(part.strip(" \n;,") for part in _split_at_labels(text)))


def _split_at_labels(text: str) -> VersionAndDate:
    version_label = _find_label(VERSION_LABEL, text)
    date_label = _find_label(_DATE_LABEL, text)
    if version_label and date_label:
        # The first label's value runs up to the second label, and the second's runs to the end.
        if version_label.start() <= date_label.start():
            return VersionAndDate(
                version=text[version_label.end() : date_label.start()],
                date=text[date_label.end() :],
                remark=text[: version_label.start()],
            )
        return VersionAndDate(
            version=text[version_label.end() :],
            date=text[date_label.end() : version_label.start()],
            remark=text[: date_label.start()],
        )
    if date_label:
        return VersionAndDate(text[: date_label.start()], text[date_label.end() :])
    if version_label:
        before, after = text[: version_label.start()], text[version_label.end() :]
        return _split_around_version_label(before, after)
    # There is no label, as in "1, 2004-03-19". A number at the start is then the version.
    number = VERSION_NUMBER.match(text)
    if number and not starts_with_date(text):
        return VersionAndDate(number[0], text[number.end() :])
    return VersionAndDate("", text)


def _find_label(pattern: re.Pattern[str], text: str) -> re.Match[str] | None:
    """Return the match that is most likely a real label, or None if there is no match.

    A word such as "date" may also occur in prose, so prefer a match that has a colon, and then one
    that is followed by a digit.
    """

    def rank(label: re.Match[str]) -> tuple[bool, bool]:
        return ":" in label[0], text[label.end() :].lstrip()[:1].isdigit()

    return max(pattern.finditer(text), key=rank, default=None)


def _split_around_version_label(before: str, after: str) -> VersionAndDate:
    """Split the text on each side of the version's label, where the date has no label."""
    if number := VERSION_NUMBER.match(after):
        return VersionAndDate(number[0], before + after[number.end() :])
    # No number follows the label, so the version may be a word, such as "first". Take the rest of
    # the line as the version, and look for the date in the other text.
    line, _, rest = after.partition("\n")
    day = _A_DATE.search(line)
    if day and not has_words(before + rest):  # There is no other text, but this line has a date.
        return VersionAndDate(line, day[0])
    return VersionAndDate(line, before + rest)


def names_a_date(text: str) -> bool:
    """Return whether a label such as "Date:" stands near the start of a text."""
    return any(label[0].endswith(":") for label in _DATE_LABEL.finditer(text[:100]))
