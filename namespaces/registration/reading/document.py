"""Read every template in a document."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from namespaces.registration.formats.decode import decode
from namespaces.registration.formats.errors import UnreadableDocument
from namespaces.registration.formats.plain_text import Line, document_lines, is_ietf_document
from namespaces.registration.template.fields import LABELS, Template
from namespaces.registration.template.heading_vocabulary import (
    ABSTRACT,
    COMMUNITY_CONSIDERATIONS,
    EXAMPLES,
    FORMAL_SYNTAX,
    HEAD_FIELDS,
    NAMESPACE_CONSIDERATIONS,
    NID,
    SECURITY,
)
from namespaces.registration.template.text import quote_excerpt
from namespaces.urn import Finding
from namespaces.urn.limits import TITLE_LENGTH

from .field_texts import Fields, body_text
from .heading_candidates import Heading, code_blocks, find_headings
from .nid_and_version import likely_nid, read_nid
from .own_layout import split_written
from .section_outline import closes
from .template_bounds import Extent, Locator
from .title import document_title, title_lines

# RFC 3406 §4.3 wants these beside the template; Appendix A has taken them into it.
_COMPANIONS = (
    ABSTRACT,
    NAMESPACE_CONSIDERATIONS,
    COMMUNITY_CONSIDERATIONS,
    SECURITY,
    FORMAL_SYNTAX,
    EXAMPLES,
)
_MOST_SHARING_COMPANIONS = 10
# IANA's note of when it filed a template, such as "(created 2002-08-16)" and "[]".
_FILING_STAMP = re.compile(r"\((?:[A-Za-z]+ ){0,3}\d[\d/-]{5,9}\)|\[\]|")
_COVER_NOTE_LENGTH = 2000
_QUOTE_MARKS = re.compile(r"^ *+(?:> ?)++", re.M)


@dataclass(frozen=True)
class Reading:
    """One template, with the reader's own findings and the whole text that it came from."""

    template: Template
    kind: Literal["formal", "informal"]
    title: str
    findings: list[Finding]
    document: str


def read_document(data: bytes | str) -> list[Reading]:
    """The templates in a text, Markdown or .docx file: at least one, or UnreadableDocument."""
    text, findings = decode(data)
    found = list(_read_written(text)) or list(_read_any(text))
    if not found:
        raise UnreadableDocument(
            "No registration template was found. A template has headings such as "
            "“Namespace Identifier:”, “Registrant:” and “Syntax:”, each at the start of a line "
            "(RFC 8141, Appendix A)."
        )
    return [
        Reading(
            template=fields.template(),
            kind="informal" if fields.is_informal else "formal",
            title=title,
            findings=findings + fields.findings,
            document=text,
        )
        for fields, title in found
    ]


def _read_written(text: str) -> Iterator[tuple[Fields, str]]:
    """Read a template in the layout of write_template, whose fields come back exactly."""
    if parts := split_written(text):
        fields = Fields()
        _, title = parts.pop("title", (0, ""))
        for field, (line, value) in parts.items():
            if field in HEAD_FIELDS:
                fields.set_head(field, value, line)
            else:
                fields.add_part(field, value)
        yield fields, title[:TITLE_LENGTH]


def _read_any(text: str) -> Iterator[tuple[Fields, str]]:
    document = _Document(text, document_lines(text))
    if not document.extents and _QUOTE_MARKS.search(text):  # a template quoted in a reply
        document = _Document(text, document_lines(_QUOTE_MARKS.sub("", text)))
    if document.extents:
        yield from document.read()


class _Document:
    def __init__(self, text: str, lines: list[Line]) -> None:
        self.text = text
        self.lines = lines
        self.is_ietf = is_ietf_document(lines)
        blocks = code_blocks(lines)
        self.headings = find_headings(lines, blocks)
        self.extents = Locator(lines, self.headings, blocks).extents()
        self.is_placed = bytearray(len(lines))

    def read(self) -> Iterator[tuple[Fields, str]]:
        titles = self._titles()
        ends = self._ends(titles)
        for extent, end, (_, span) in zip(self.extents, ends, titles, strict=True):
            self._place(range(extent.start, end))
            self._place(span)
        companions = self._companions()
        readings = [
            self._fields(*pair, companions) for pair in zip(self.extents, ends, strict=True)
        ]
        self._account_for_the_rest(readings, ends)
        fallback = document_title(self.lines, self.extents[0].start)
        for fields, (title, _) in zip(readings, titles, strict=True):
            yield fields, title or fallback

    def _place(self, span: range) -> None:
        self.is_placed[span.start : span.stop] = b"\1" * len(span)

    def _titles(self) -> list[tuple[str, range]]:
        floors = [0, *(extent.headings[-1].body for extent in self.extents)]
        return [
            title_lines(self.lines, floor, extent.start)
            for floor, extent in zip(floors, self.extents, strict=False)
        ]

    def _ends(self, titles: list[tuple[str, range]]) -> list[int]:
        """Return where each template ends: before the next one's title and IANA's stamps."""
        ends = []
        spans = [*(span for _, span in titles[1:]), range(0)]
        for extent, span in zip(self.extents, spans, strict=False):
            end = min(extent.end, span.start) if span else extent.end
            while end > extent.headings[-1].body and _FILING_STAMP.fullmatch(
                self.lines[end - 1].text
            ):
                end -= 1
            ends.append(end)
        return ends

    def _companions(self) -> list[tuple[Heading, range]]:
        """The first section on each companion topic that lies outside every template."""
        if len(self.extents) > _MOST_SHARING_COMPANIONS:
            return []
        outside = [h for h in self.headings if h.level and not self.is_placed[h.start]]
        sections = []
        for topic in _COMPANIONS:
            named = [heading for heading in outside if heading.topic is topic]
            if section := min(named, key=lambda heading: heading.level, default=None):
                stops = [h.start for h in outside if h.start > section.start and closes(h, section)]
                stops += [extent.start for extent in self.extents if extent.start > section.start]
                sections.append((section, range(section.body, min(stops, default=len(self.lines)))))
        return sections

    def _fields(self, extent: Extent, end: int, companions: list[tuple[Heading, range]]) -> Fields:
        fields = Fields()
        stops = [*(heading.start for heading in extent.headings[1:]), end]
        nid_text = None
        for heading, stop in zip(extent.headings, stops, strict=True):
            line = self.lines[heading.start]
            column = len(line.text.expandtabs()) - len(heading.value)
            text = body_text(self.lines[heading.body : stop], heading.value, max(column, 0))
            fields.add(heading, text, line.number)
            nid_text = text if heading.topic is NID else nid_text
        for heading in extent.repeats:
            message = (
                f"{quote_excerpt(heading.label)} comes twice as a heading. This one was read as "
                "part of "
                f"the text above it. If it belongs to {LABELS[heading.field]}, move it there."
            )
            fields.warn(
                "repeated-heading", heading.field, message, self.lines[heading.start].number
            )
        if not fields.nid and not fields.is_informal:
            self._infer_nid(fields, nid_text)
        if extent.is_old_style and fields.has("syntax"):
            self._add_companions(fields, companions)
        return fields

    def _infer_nid(self, fields: Fields, nid_text: str | None) -> None:
        """Take the NID from the prose, where the template implies one but names none."""
        is_implied = self.is_ietf if nid_text is None else "request" in nid_text.lower()
        if is_implied and len(self.extents) == 1 and (nid := likely_nid(self.text)):
            fields.nid, fields.is_informal, _ = read_nid(f'"{nid}"')
            message = (
                f"The template does not name its NID, so “{nid}” was taken from the rest of the "
                "text. Check it, and give it under “Namespace Identifier”."
            )
            fields.warn("nid-inferred", "nid", message, None)

    def _add_companions(self, fields: Fields, companions: list[tuple[Heading, range]]) -> None:
        for heading, span in companions:
            text = body_text(self.lines[span.start : span.stop])
            is_own = len(self.extents) == 1 and f"urn:{fields.nid}:" in text.lower()
            if heading.topic is EXAMPLES and not is_own:
                continue
            fields.add_part(heading.field, text, heading.label)
            self._place(range(heading.start, span.stop))

    def _is_host(self) -> bool:
        """Whether the document is about more than its templates."""
        sizes = [0, 0]
        for line, is_placed in zip(self.lines, self.is_placed, strict=True):
            sizes[is_placed] += len(line.text.strip())
        outside, inside = sizes
        sections = sum(1 for h in self.headings if h.level and not self.is_placed[h.start])
        if self.is_ietf or outside > max(inside, _COVER_NOTE_LENGTH):
            return True
        return sections >= 3 and outside > inside / 2

    def _account_for_the_rest(self, readings: list[Fields], ends: list[int]) -> None:
        """Keep a cover note with its template. Of a host document, say what was read."""
        is_host = self._is_host()
        bounds = [0, *ends[:-1], len(self.lines)]
        for position, (fields, extent) in enumerate(zip(readings, self.extents, strict=True)):
            if is_host:
                first, last = self.lines[extent.start].number, self.lines[ends[position] - 1].number
                message = (
                    f"The template was read from lines {first} to {last} of a longer document. "
                    "If it relies on other parts, cite them or copy them into its fields."
                )
                fields.warn("part-of-document", "", message, first)
                continue
            span = range(bounds[position], bounds[position + 1])
            for is_placed, run in groupby(span, key=self.is_placed.__getitem__):
                lines = [] if is_placed else [self.lines[index] for index in run]
                if first_line := next((line for line in lines if line.text), None):
                    fields.keep(body_text(lines), first_line.number)
