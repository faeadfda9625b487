"""Split the text of a reply into its records and the envelope around them, without parsing it.

An XML parser cannot go on after an error, so one broken record would lose the whole page. Each
record is therefore cut out first, and `documents` parses it by itself.

A record runs from its start tag to the next record's, or to the end of the list. Its own end tag
is not looked for, since a broken record may have none.

A parser that recovers from errors would not do: it silently changes an address with a bare "&".
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

LONGEST_PART = 2**22  # characters
LONGEST_TAG = 2_000  # So many characters wait for the next piece, in case a tag is split.
# What lies within a CDATA section or a comment is text, however much it looks like a record.
_SECTION_ENDS = {"![CDATA[": "]]>", "!--": "-->"}
_PREFIX = r"(?:[\w.-]{1,40}+:)?"  # of an XML namespace


def _tag_pattern(record: str, end_of_list: str) -> re.Pattern[str]:
    """Return a pattern for the start of a record, a comment or CDATA, and for the list's end."""
    return re.compile(rf"<(?:(?P<section>!\[CDATA\[|!--)|(?P<record>{record})|{end_of_list})")


# The metadata may have a `record` of its own, as epicur and MARC do. That one has no header.
OAI_TAGS = _tag_pattern(
    record=rf"{_PREFIX}record(?:\s[^<>]{{0,1000}}+)?>\s{{0,500}}+<{_PREFIX}header[\s/>]",
    end_of_list=rf"{_PREFIX}resumptionToken[\s/>]|/{_PREFIX}ListRecords[\s>]",
)
FILE_TAGS = _tag_pattern(record=rf"{_PREFIX}record[\s/>]", end_of_list=rf"/{_PREFIX}records[\s>]")


class ReplyPart(NamedTuple):
    is_record: bool
    text: str  # If the part is longer than LONGEST_PART, this is only its beginning.

    @property
    def is_too_long(self) -> bool:
        return len(self.text) > LONGEST_PART


class Cutter:
    """Cuts one reply, and holds one part of it at a time."""

    def __init__(self, tags: re.Pattern[str]) -> None:
        self._tags = tags
        # These three describe the part that is being read.
        self._is_record = False
        self._texts: list[str] = []
        self._length = 0
        self._section_end = ""  # what would end the comment or the CDATA section that is open
        self._honours_sections = True

    def parts(self, texts: Iterable[str]) -> Iterator[ReplyPart]:
        """Yield the parts of a reply, whose text arrives in pieces of any size."""
        rest = ""
        for piece in chain(texts, [None]):  # None marks the end of the reply.
            text = rest + (piece or "")
            end = len(text) if piece is None else max(0, len(text) - LONGEST_TAG)
            start = 0
            cuts, end = self._cuts_in(text, end)
            for cut in cuts:
                self._append(text[start : cut.start()])
                yield self._finish_part()
                start = cut.start()
                self._is_record = bool(cut["record"])
            self._append(text[start:end])
            rest = text[end:]
        last = self._finish_part()
        if self._section_end and last.is_record and not last.is_too_long:
            # A record has opened a section that nothing closes, which has swallowed the later
            # records. So cut its text again, and this time ignore sections.
            self._section_end = ""
            self._honours_sections = False
            yield from self.parts([last.text])
        else:
            yield last

    def _cuts_in(self, text: str, end: int) -> tuple[list[re.Match[str]], int]:
        """Return the tags that begin before `end`, and how far the text has then been read."""
        cuts = []
        at = 0
        while at < end:
            if self._section_end:
                found = text.find(self._section_end, at)
                if found < 0:
                    break
                at = found + len(self._section_end)
                self._section_end = ""
                continue
            tag = self._tags.search(text, at)
            if tag is None or tag.start() >= end:
                break
            at = tag.end()
            if not tag["section"]:
                cuts.append(tag)
            elif self._honours_sections:
                self._section_end = _SECTION_ENDS[tag["section"]]
        return cuts, max(at, end)

    def _append(self, text: str) -> None:
        if self._length <= LONGEST_PART:
            self._texts.append(text)
            self._length += len(text)

    def _finish_part(self) -> ReplyPart:
        part = ReplyPart(self._is_record, "".join(self._texts))
        self._texts = []
        self._length = 0
        return part
