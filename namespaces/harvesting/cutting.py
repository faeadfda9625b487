"""Cut a reply's text into its records and the envelope around them, without parsing it.

An XML parser cannot go on after an error. So each record is cut out first, and parsed by itself.
A record runs from its start tag to the next record's, or to the end of the list. Its own end tag
is not looked for, since a broken record may have none.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

LONGEST_PART = 2**22  # characters
LONGEST_MARK = 2_000  # So much of a piece is held over, in case a mark goes on in the next.
# What lies within these is text, however much it looks like a record.
_SECTION_ENDS = {"![CDATA[": "]]>", "!--": "-->"}
_PREFIX = r"(?:[\w.-]{1,40}+:)?"


def _marks(record: str, end_of_list: str) -> re.Pattern[str]:
    return re.compile(rf"<(?:(?P<section>!\[CDATA\[|!--)|(?P<record>{record})|{end_of_list})")


# The metadata may have a `record` of its own, as epicur and MARC do. That one has no header.
OAI_MARKS = _marks(
    record=rf"{_PREFIX}record(?:\s[^<>]{{0,1000}}+)?>\s{{0,500}}+<{_PREFIX}header[\s/>]",
    end_of_list=rf"{_PREFIX}resumptionToken[\s/>]|/{_PREFIX}ListRecords[\s>]",
)
FILE_MARKS = _marks(record=rf"{_PREFIX}record[\s/>]", end_of_list=rf"/{_PREFIX}records[\s>]")


class Part(NamedTuple):
    is_record: bool
    text: str  # If the part is longer than LONGEST_PART, this is only its beginning.

    @property
    def is_too_long(self) -> bool:
        return len(self.text) > LONGEST_PART


class Cutter:
    """Cuts one reply, and holds one part of it at a time."""

    def __init__(self, marks: re.Pattern[str]) -> None:
        self._marks = marks
        self._is_record, self._held, self._length = False, list[str](), 0  # the part so far
        self._section_end = ""  # what would end the comment or the CDATA section that is open
        self._minds_sections = True

    def parts(self, texts: Iterable[str]) -> Iterator[Part]:
        rest = ""
        for piece in chain(texts, [None]):
            text = rest + (piece or "")
            end = len(text) if piece is None else max(0, len(text) - LONGEST_MARK)
            start = 0
            cuts, end = self._cuts_in(text, end)
            for cut in cuts:
                self._hold(text[start : cut.start()])
                yield self._finish_part()
                start, self._is_record = cut.start(), bool(cut["record"])
            self._hold(text[start:end])
            rest = text[end:]
        last = self._finish_part()
        if self._section_end and last.is_record and not last.is_too_long:
            # A record has opened a section that nothing closes. The later ones are not part of it.
            self._section_end, self._minds_sections = "", False
            yield from self.parts([last.text])
        else:
            yield last

    def _cuts_in(self, text: str, end: int) -> tuple[list[re.Match[str]], int]:
        """Return the marks that begin before `end`, and how far the text has then been read."""
        cuts, at = [], 0
        while at < end:
            if self._section_end:
                found = text.find(self._section_end, at)
                if found < 0:
                    break
                at = found + len(self._section_end)
                self._section_end = ""
                continue
            mark = self._marks.search(text, at)
            if mark is None or mark.start() >= end:
                break
            at = mark.end()
            if not mark["section"]:
                cuts.append(mark)
            elif self._minds_sections:
                self._section_end = _SECTION_ENDS[mark["section"]]
        return cuts, max(at, end)

    def _hold(self, text: str) -> None:
        if self._length <= LONGEST_PART:
            self._held.append(text)
            self._length += len(text)

    def _finish_part(self) -> Part:
        part = Part(self._is_record, "".join(self._held))
        self._held, self._length = [], 0
        return part
