"""Cut a repository's XML reply into its records and the envelope around them, without parsing it.

An XML parser cannot go on after an error, so one broken record would lose the whole page. Each
record is therefore cut out first, and documents.py parses it by itself.

A record runs from its start tag to the next record's, or to the end of the list. Its own end tag
is not looked for, since a broken record may have none.

A lenient XML parser is no alternative, since it would silently change a URL that has a bare "&".
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

LONGEST_PART = 2**22  # characters
# A reply arrives in pieces, and a tag may be split between two of them. So this many characters at
# the end of a piece are not searched until the next piece has come.
LONGEST_TAG = 2_000
# A "section" is CDATA or a comment. Any tags within it are only text, so no cut is made there.
# This maps the start of each kind of section, after its "<", to its end.
_SECTION_ENDS = {"![CDATA[": "]]>", "!--": "-->"}
_PREFIX = r"(?:[\w.-]{1,40}+:)?"  # an optional XML namespace prefix, such as "oai:"


def _tag_pattern(record: str, end_of_list: str) -> re.Pattern[str]:
    """Return a pattern for the start of a record, a comment or CDATA, and for the list's end."""
    return re.compile(rf"<(?:(?P<section>!\[CDATA\[|!--)|(?P<record>{record})|{end_of_list})")


# In OAI-PMH, a record starts with `<record><header>`. The header is required here, because some
# formats of metadata, such as epicur and MARC, have a <record> of their own inside the record. The
# list ends at `<resumptionToken>` or `</ListRecords>`.
OAI_TAGS = _tag_pattern(
    record=rf"{_PREFIX}record(?:\s[^<>]{{0,1000}}+)?>\s{{0,500}}+<{_PREFIX}header[\s/>]",
    end_of_list=rf"{_PREFIX}resumptionToken[\s/>]|/{_PREFIX}ListRecords[\s>]",
)
# In a source that is one file, a record starts with `<record>`, and the list ends at `</records>`.
FILE_TAGS = _tag_pattern(record=rf"{_PREFIX}record[\s/>]", end_of_list=rf"/{_PREFIX}records[\s>]")


class ReplyPart(NamedTuple):
    is_record: bool  # False for a part of the envelope
    text: str  # If the part is longer than LONGEST_PART, this is only its beginning.

    @property
    def is_too_long(self) -> bool:
        return len(self.text) > LONGEST_PART


class Cutter:
    """Cuts one reply, and holds one part of it at a time. `tags` is OAI_TAGS or FILE_TAGS."""

    def __init__(self, tags: re.Pattern[str]) -> None:
        self._tags = tags
        # These three describe the part that is being read.
        self._is_record = False
        self._texts: list[str] = []
        self._length = 0

    def parts(self, pieces: Iterable[str], *, skips_sections: bool = True) -> Iterator[ReplyPart]:
        """Yield the parts of a reply, whose text arrives in pieces of any size."""
        finder = _CutFinder(self._tags, skips_sections)
        unsearched = ""  # the end of the previous piece
        for piece in chain(pieces, [None]):  # None marks the end of the reply.
            text = unsearched + (piece or "")
            limit = len(text) if piece is None else max(0, len(text) - LONGEST_TAG)
            cuts, searched_to = finder.cuts_in(text, limit)
            start = 0  # where the current part begins in `text`
            for cut in cuts:
                self._append(text[start : cut.start()])
                yield self._finish_part()
                start = cut.start()
                self._is_record = bool(cut["record"])
            self._append(text[start:searched_to])
            unsearched = text[searched_to:]

        last = self._finish_part()
        if finder.is_in_section and last.is_record and not last.is_too_long:
            # A section that was never closed has hidden the tags of all later records, so they are
            # still in this part. Cut the part again, and this time look inside sections too.
            yield from self.parts([last.text], skips_sections=False)
        else:
            yield last

    def _append(self, text: str) -> None:
        if self._length <= LONGEST_PART:
            self._texts.append(text)
            self._length += len(text)

    def _finish_part(self) -> ReplyPart:
        part = ReplyPart(self._is_record, "".join(self._texts))
        self._texts = []
        self._length = 0
        return part


class _CutFinder:
    """Finds the cuts: the tags at which one part ends and the next begins.

    It is given a reply piece by piece, and remembers whether a piece has ended inside a section.
    """

    def __init__(self, tags: re.Pattern[str], skips_sections: bool) -> None:
        self._tags = tags
        self._skips_sections = skips_sections
        self._section_end = ""  # "]]>" or "-->" while a section is open, and otherwise ""

    @property
    def is_in_section(self) -> bool:
        return bool(self._section_end)

    def cuts_in(self, text: str, limit: int) -> tuple[list[re.Match[str]], int]:
        """Return the cuts that begin before the index `limit`, and the index where searching ended.

        Searching ends beyond `limit` if a tag or a section reaches across it.
        """
        cuts = []
        at = 0
        while at < limit:
            if self._section_end:
                found = text.find(self._section_end, at)
                if found < 0:
                    break
                at = found + len(self._section_end)
                self._section_end = ""
                continue
            tag = self._tags.search(text, at)
            if tag is None or tag.start() >= limit:
                break
            at = tag.end()
            if not tag["section"]:
                cuts.append(tag)
            elif self._skips_sections:
                self._section_end = _SECTION_ENDS[tag["section"]]
        return cuts, max(at, limit)
