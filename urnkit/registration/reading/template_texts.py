"""Share out the lines of a document among its templates and their fields."""

import re
from bisect import bisect
from itertools import groupby

from urnkit.registration.formats.markdown import without_markup
from urnkit.registration.formats.plain_text import is_ietf_document
from urnkit.registration.formats.source import (
    MOST_OMISSIONS,
    Allowance,
    Line,
    SourceText,
    expanded_length,
    include_finding,
)
from urnkit.registration.template.fields import LABELS
from urnkit.registration.template.heading_vocabulary import (
    ABSTRACT,
    COMMUNITY_CONSIDERATIONS,
    EXAMPLES,
    FORMAL_SYNTAX,
    NAME,
    NAMESPACE_CONSIDERATIONS,
    NID,
    SECURITY,
    look_up,
)
from urnkit.registration.template.text import one_line, quote_excerpt
from urnkit.urn import is_nid

from .attached_rules import split_rules
from .checklists import answers_given, is_checklist
from .cited_grammar import Elsewhere
from .field_texts import Fields, body_text
from .headings.candidates import code_blocks, find_headings
from .headings.heading import Heading
from .headings.section_outline import closes
from .template_bounds import Extent, Locator
from .values.nid_and_version import read_nid
from .values.nid_in_prose import STAND_INS, NidEvidence
from .values.title import document_title, subject_of, title_lines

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
_SECTIONS_OF_A_HOST = 3


class Document:
    def __init__(
        self, source: SourceText, lines: list[Line], allowance: Allowance, is_fragment: bool = False
    ) -> None:
        self.source = source
        self.allowance = allowance
        self.lines, self.rules = split_rules(lines)
        self.is_ietf = source.is_draft or is_ietf_document(self.lines)
        self.evidence = NidEvidence(source.text)
        blocks = code_blocks(self.lines)
        self.headings = find_headings(self.lines, blocks)
        locator = Locator(self.lines, self.headings, blocks)
        extents = locator.fragment() if is_fragment else locator.extents()
        self.extents, self.is_fragment = self._without_checklists(extents), is_fragment
        self.is_placed = bytearray(len(self.lines))

    def read(self) -> list[Fields]:
        if not self.extents:
            return []
        titles = self._titles()
        ends = self._ends(titles)
        for extent, end, (_, span) in zip(self.extents, ends, titles, strict=True):
            self._place(range(extent.start, end))
            self._place(span)
        if self.is_fragment and (self.is_ietf or self._sections_outside() >= _SECTIONS_OF_A_HOST):
            return []  # Any specification has its Security Considerations.
        companions = self._companions()
        readings = [
            self._fields(*pair, companions) for pair in zip(self.extents, ends, strict=True)
        ]
        self._account_for_the_rest(readings, ends)
        self._add_cited_grammars(readings)
        self._report_includes(readings)
        starts = [self.lines[extent.start].number for extent in self.extents]
        for section in self.rules:
            section.add_to(readings[max(bisect(starts, section.lines[0].number) - 1, 0)])
        fallback = subject_of(one_line(self.source.title)) or document_title(
            self.lines, self.extents[0].start
        )
        for fields, (title, _) in zip(readings, titles, strict=True):
            fields.title = title or fields.title or ("" if self.is_fragment else fallback)
        return readings

    def _add_cited_grammars(self, readings: list[Fields]) -> None:
        if len(readings) > _MOST_SHARING_COMPANIONS:
            return
        elsewhere = self._elsewhere()
        for fields in readings:
            cited = elsewhere.cited_by(fields.template().syntax, fields.nid)
            fields.cited_abnf, fields.cited_section = cited

    def _elsewhere(self) -> Elsewhere:
        pairs = zip(self.lines, self.is_placed, strict=True)
        outside = ["" if is_placed else line.text for line, is_placed in pairs]
        return Elsewhere(outside, self.headings)

    def _report_includes(self, readings: list[Fields]) -> None:
        """Warn of the includes that stand in a template, or in a section that its Syntax cites."""
        if not self.source.includes:
            return
        is_host = not self.is_fragment and self._is_host()
        cited: list[range] = []
        if is_host and len(readings) <= _MOST_SHARING_COMPANIONS:
            elsewhere = self._elsewhere()
            for fields in readings:
                cited += elsewhere.sections_cited_by(fields.template().syntax)
        starts = [extent.start for extent in self.extents]
        filled = [index for index, line in enumerate(self.lines) if line.text]
        reported = 0
        for number, name in self.source.includes.items():
            # An include leaves no line, so it counts as part of the text above it.
            after = bisect(filled, number, key=lambda index: self.lines[index].number)
            above = filled[max(after - 1, 0)]
            if not is_host or self.is_placed[above] or any(above in span for span in cited):
                fields = readings[max(bisect(starts, above) - 1, 0)]
                fields.findings.append(include_finding(name, number))
                reported += 1
            if reported == MOST_OMISSIONS:
                return

    def _without_checklists(self, extents: list[Extent]) -> list[Extent]:
        if len(extents) < 2:
            return extents
        used = self.allowance.field_text
        templates = [self._own_fields(extent, extent.end).template() for extent in extents]
        self.allowance.field_text = used  # these texts are not kept
        fullest = max(templates, key=answers_given)
        real = [t for t in templates if t is fullest or not is_checklist(t, fullest.nid)]
        return [e for e, t in zip(extents, templates, strict=True) if any(t is r for r in real)]

    def _place(self, span: range) -> None:
        self.is_placed[span.start : span.stop] = b"\1" * len(span)

    def _titles(self) -> list[tuple[str, range]]:
        if self.is_fragment:  # What stands before a section is no title.
            return [("", range(0))]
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

    def _own_fields(self, extent: Extent, end: int) -> Fields:
        """Read the text under the template's own headings."""
        fields = Fields()
        stops = [*(heading.start for heading in extent.headings[1:]), end]
        for heading, stop in zip(extent.headings, stops, strict=True):
            title = self._title_before(stop, heading) if stop < end else None
            text = self._text_under(heading, title.start if title else stop)
            fields.add(heading, text, self.lines[heading.start].number)
            if title and not (title.topic or self.is_ietf):
                fields.keep(title.label, self.lines[title.start].number)
        return fields

    def _text_under(self, heading: Heading, stop: int) -> str:
        line = self.lines[heading.body - 1]
        column = len(line.text.expandtabs()) - len(heading.value)
        return self._body(self.lines[heading.body : stop], heading.value, max(column, 0))

    def _body(self, lines: list[Line], value: str = "", column: int = 0) -> str:
        self.allowance.add_field_text(len(value) + sum(expanded_length(x.text) for x in lines))
        text = body_text(lines, value, column)
        return without_markup(text) if self.source.is_markdown else text

    def _title_before(self, stop: int, field: Heading) -> Heading | None:
        """Return the title of a section that has nothing above the next field's label."""
        index = bisect(self.headings, stop - 1, key=lambda heading: heading.start)
        title, following = self.headings[index - 1], self.headings[index]
        is_empty = not (title.value or any(line.text for line in self.lines[title.body : stop]))
        is_outer = title.style.indent < following.style.indent or title.style.marker == "#"
        is_title = title.level and not following.level and title.start > field.start
        return title if is_title and is_outer and is_empty else None

    def _fields(self, extent: Extent, end: int, companions: list[tuple[Heading, range]]) -> Fields:
        fields = self._own_fields(extent, end)
        for heading in extent.repeats:
            message = (
                f"{quote_excerpt(heading.label)} comes twice as a heading. This one was read as "
                "part of "
                f"the text above it. If it belongs to {LABELS[heading.field]}, move it there."
            )
            fields.warn(
                "repeated-heading", heading.field, message, self.lines[heading.start].number
            )
        named = next((heading for heading in extent.headings if heading.topic is NID), None)
        if not fields.nid and not fields.is_informal:
            self._infer_nid(fields, named)
        elif named and is_nid(fields.nid) and (doubt := self._doubt(fields, named)):
            fields.doubt_nid(doubt, self.lines[named.start].number)
        if extent.is_old_style and fields.has("syntax"):
            self._add_companions(fields, companions)
        return fields

    def _doubt(self, fields: Fields, named: Heading) -> str:
        """Return what in the rest of the document speaks against the NID, or ""."""
        nid, evidence = fields.nid, self.evidence
        if len(self.extents) > 1 or fields.is_informal or evidence.used[nid] or nid in STAND_INS:
            return ""
        for heading in self.headings:
            if heading.topic is NID and heading is not named:
                other = read_nid(self._text_under(heading, heading.body + 2)[:200]).nid
                if is_nid(other) and other != nid:
                    return f"line {self.lines[heading.start].number} gives “{other}”"
        if evidence.declared[nid]:
            return ""
        if evidence.declared:
            return f"the text speaks of the namespace “{evidence.likeliest()}”"
        if (found := look_up(named.label)) and found[0] is NAME:
            return f"it stands under {quote_excerpt(named.label)}, which may mean a title"
        return ""

    def _infer_nid(self, fields: Fields, named: Heading | None) -> None:
        """Take the NID from the prose, where the template implies one but names none."""
        if len(self.extents) > 1:
            return
        if named is None:
            is_implied = self.is_ietf or bool(self.evidence.declared)
        else:
            is_implied = "request" in self._text_under(named, named.body + 4).lower()
        if is_implied and (nid := self.evidence.likeliest()):
            fields.nid, fields.is_informal, _ = read_nid(f'"{nid}"')
            message = (
                f"The template does not name its NID, so “{nid}” was taken from the rest of the "
                "text. Check it, and give it under “Namespace Identifier”."
            )
            fields.warn("nid-inferred", "nid", message, None)

    def _add_companions(self, fields: Fields, companions: list[tuple[Heading, range]]) -> None:
        for heading, span in companions:
            text = self._body(self.lines[span.start : span.stop])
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
        if self.is_ietf or outside > max(inside, _COVER_NOTE_LENGTH):
            return True
        return self._sections_outside() >= _SECTIONS_OF_A_HOST and outside > inside / 2

    def _sections_outside(self) -> int:
        return sum(1 for h in self.headings if h.level and not self.is_placed[h.start])

    def _account_for_the_rest(self, readings: list[Fields], ends: list[int]) -> None:
        """Keep a cover note with its template. Of a host document, say what was read."""
        is_host = not self.is_fragment and self._is_host()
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
                    fields.keep(self._body(lines), first_line.number)
