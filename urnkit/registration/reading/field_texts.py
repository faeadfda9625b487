"""Collect the text under a document's headings into the fields of a Template.

The NID, the version and the date (HEAD_FIELDS) are parsed, and the other fields are kept as text.
No text is thrown away. Whatever fits no field is "unplaced", and goes to Additional Information
with a warning.
"""

import datetime
from collections import defaultdict

from urnkit.grammar import Rules
from urnkit.registration.formats.inline_markup import plain_value
from urnkit.registration.template.fields import LABELS, Template
from urnkit.registration.template.heading_vocabulary import (
    HEAD_FIELDS,
    NAME,
    REGISTRATION,
    HeadingRole,
)
from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.registration.template.text import has_words, one_line, quote_excerpt
from urnkit.urn import Finding, is_nid, limits

from .headings.heading import Heading
from .values.dates import DateError, read_date
from .values.nid_answer import nid_doubt, read_nid
from .values.registration_information import names_a_date, split_registration
from .values.version_answer import read_version

_LONGEST_VALUE = 3000  # Only this many characters are searched for a NID, a version or a date.
_LEFT_BLANK = "_No response_"  # what a GitHub issue form writes under an unanswered heading
_ADVICE = {
    "version": "Write a whole number, starting with 1.",
    "date": "Write the day as YYYY-MM-DD.",
}


class Fields:
    """Builds one template, and its warnings, from the pieces of text that the reader finds."""

    def __init__(self) -> None:
        self.nid = ""
        self.is_informal = False
        self.version: int | None = None
        self.date: datetime.date | None = None
        self.title = ""
        self.rules: Rules | None = None
        self.cited_abnf = ""  # a grammar elsewhere in the document, which Syntax refers to
        self.cited_section = ""  # the text around that grammar
        self.findings: list[Finding] = []
        self._parts: defaultdict[str, list[str]] = defaultdict(list)  # each field's texts
        self._unplaced: list[str] = []  # the texts that fit no field

    def template(self) -> Template:
        parts = self._parts | {
            "additional_information": self._parts["additional_information"] + self._unplaced
        }
        texts = {field: "\n\n".join(texts) for field, texts in parts.items()}
        return Template.from_texts(texts, nid=self.nid, version=self.version, date=self.date)

    @property
    def unplaced(self) -> str:
        return "\n\n".join(self._unplaced)

    def has(self, field: str) -> bool:
        return bool(self._parts[field])

    def add_under_heading(self, heading: Heading, text: str, line: int) -> None:
        """Add the text under a heading to that heading's field. `line` is its line number.

        The heading's `topic` says which field it leads to, and is None for an unknown heading. The
        topic's role is CURRENT if it is a heading of today's template, in RFC 8141.
        """
        topic = heading.topic
        if text == _LEFT_BLANK:
            text = ""
        if topic is NAME:  # "Namespace Name" is not a field, but it gives a title.
            self.title = one_line(text) if len(text) <= limits.TITLE_LENGTH else ""
        if topic is None or topic is NAME:
            self.keep_unplaced(f"{heading.label.rstrip(':')}:\n\n{text}".rstrip(), line)
        elif topic.field in HEAD_FIELDS:
            self._add_nid_version_or_date(heading, text, line)
        elif topic.role is HeadingRole.CURRENT and not self.has(topic.field):
            self.add_part(topic.field, text)
        else:  # Several headings may lead to this field, so keep the heading above its text.
            self.add_part(topic.field, text, heading.label)

    def add_part(self, field: str, text: str, label: str = "") -> None:
        """Append a text to a field, with `label` as a subheading above it if one is given."""
        if text:
            self._parts[field].append(f"{label}:\n\n{text}" if label else text)

    def _add_nid_version_or_date(self, heading: Heading, text: str, line: int) -> None:
        """Parse the short value under a heading.

        An HTML comment and a long tail are not parsed. A text that has either is also copied whole
        to Additional Information.
        """
        plain, has_comment = plain_value(text[:_LONGEST_VALUE])
        # RFC 3406's older template has both the version and the date under one heading.
        if heading.topic is REGISTRATION or (heading.field == "version" and names_a_date(plain)):
            version, date, remark = split_registration(plain)
            if remark:
                self.keep_unplaced(f"{heading.label}: {remark}", line)
            self.parse_value("version", version, line)
            self.parse_value("date", date, line)
        else:
            self.parse_value(heading.field, plain, line)
        if has_comment or len(text) > _LONGEST_VALUE:
            self.keep_unplaced(f"{heading.label}: {text}", line)

    def parse_value(self, field: str, text: str, line: int) -> None:
        """Parse the NID, the version or the date from a text.

        If the text says more than that value, it is also copied to Additional Information.
        """
        if not text:
            return
        if field == "nid":  # The branches after this one are for the version and the date.
            self.nid, self.is_informal, says_more = read_nid(text[:_LONGEST_VALUE])
            if is_nid(self.nid) and (doubt := nid_doubt(text[:_LONGEST_VALUE], self.nid)):
                self.warn_of_uncertain_nid(doubt, line)
                says_more = True
        elif is_unwritten(text) or says_nothing(text):
            message = f"{LABELS[field]} says only {quote_excerpt(text)}. {_ADVICE[field]}"
            self.warn("placeholder", field, message, line)
            return
        elif field == "version":
            says_more = self._set_version(text, line)
        else:
            says_more = self._set_date(text, line)
        if says_more or len(text) > _LONGEST_VALUE:
            self.keep_unplaced(f"{LABELS[field]}: {text}", line)

    def _set_version(self, text: str, line: int) -> bool:
        """Set the version or warn, and return whether the text says more than a version."""
        self.version, says_more = read_version(text)
        if self.version is None:
            message = f"The version {quote_excerpt(text)} cannot be read. {_ADVICE['version']}"
            self.warn("version-unreadable", "version", message, line)
        return says_more

    def _set_date(self, text: str, line: int) -> bool:
        """Set the date or warn, and return whether the text says more than a date."""
        try:
            self.date, rest = read_date(text)
        except DateError as error:
            code = "date-ambiguous" if error.is_ambiguous else "date-unreadable"
            self.warn(
                code, "date", f"The date {quote_excerpt(text)} {error}. {_ADVICE['date']}", line
            )
            return True
        return has_words(rest)

    def keep_unplaced(self, text: str, line: int) -> None:
        """Put text that belongs to no field into Additional Information."""
        if has_words(text):
            self._unplaced.append(text)
            message = (
                f"{quote_excerpt(text)} belongs to no field, so it was put in Additional "
                "Information. Move it if it fits elsewhere."
            )
            self.warn("unplaced-text", "additional_information", message, line)

    def warn(self, code: str, field: str, message: str, line: int | None) -> None:
        self.findings.append(Finding(code, "warning", field, message, "Appendix A", line=line))

    def warn_of_uncertain_nid(self, reason: str, line: int) -> None:
        """Warn that the NID may have been misread, unless there is such a warning already."""
        message = (
            f"The NID was read as “{self.nid}”, but {reason}. Check it, and give the NID alone "
            "under “Namespace Identifier”."
        )
        if all(finding.code != "nid-uncertain" for finding in self.findings):
            self.warn("nid-uncertain", "nid", message, line)
