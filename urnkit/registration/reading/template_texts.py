"""Read the templates in one plain text, by giving each of its lines to a template's field.

The text around the templates is treated in one of two ways. A short cover note is kept, in
Additional Information. A "host" document, such as an RFC that has a template in one section, is
left out, and a warning says which lines were read.

A template in RFC 3406's older form also takes in its "companions". These are sections of the host,
such as Security Considerations, that today would be fields of the template.

For each template, an `Extent` says which lines it covers, and a `Fields` collects its text and its
warnings. A line is "placed" once it has been given to a template.

Positions are indexes into `lines`. A heading's `start` is the index of its own line, and `body` is
that of the next. Its `level` is its depth as a section, or 0 for a bare label such as "Syntax:".
Only a line's `number` counts the lines of the original file, and that is what warnings cite.
"""

import re
from bisect import bisect
from itertools import groupby

from urnkit.registration.formats.markdown import without_markup
from urnkit.registration.formats.plain_text import is_ietf_document
from urnkit.registration.formats.source import (
    MOST_OMISSIONS,
    Allowance,
    SourceLine,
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
from .cited_grammar import SurroundingText
from .field_texts import Fields, body_text
from .headings.candidates import find_headings
from .headings.dividers import code_blocks
from .headings.heading import Heading
from .headings.section_outline import closes
from .template_bounds import Extent, TemplateLocator
from .values.nid_and_version import read_nid
from .values.nid_in_prose import PLACEHOLDER_NIDS, NidEvidence
from .values.title import document_title, subject_of, title_lines

# The topics of the companion sections. Under RFC 3406 they were written outside the template.
_COMPANIONS = (
    ABSTRACT,
    NAMESPACE_CONSIDERATIONS,
    COMMUNITY_CONSIDERATIONS,
    SECURITY,
    FORMAL_SYNTAX,
    EXAMPLES,
)
# If a document has more templates than this, it is not searched for companions or for grammars.
_MOST_TEMPLATES_FOR_SEARCH = 10
# IANA's note of when it filed a template, such as "(created 2002-08-16)" or "[]", or a blank line.
_FILING_STAMP = re.compile(r"\((?:[A-Za-z]+ ){0,3}\d[\d/-]{5,9}\)|\[\]|")
# Text outside the templates is a host document, and no cover note, if it has about this much.
_COVER_NOTE_CHARACTERS = 2000
_SECTIONS_OF_A_HOST = 3


class DocumentReader:
    """Reads one text. With `is_fragment`, it looks for a few sections, not a whole template."""

    def __init__(
        self,
        source: SourceText,
        lines: list[SourceLine],
        allowance: Allowance,
        is_fragment: bool = False,
    ) -> None:
        self.source = source
        self.allowance = allowance
        self.lines, self.rules_sections = split_rules(lines)
        self.is_ietf = source.is_draft or is_ietf_document(self.lines)
        self.evidence = NidEvidence(source.text)  # counts the NIDs that the whole text mentions
        blocks = code_blocks(self.lines)
        self.headings = find_headings(self.lines, blocks)
        locator = TemplateLocator(self.lines, self.headings, blocks)
        extents = locator.fragment() if is_fragment else locator.extents()
        self.extents = self._without_checklists(extents)
        self.is_fragment = is_fragment
        # One flag for each line, which is set once the line belongs to a template.
        self.is_placed = bytearray(len(self.lines))

    def read(self) -> list[Fields]:
        """Return the fields of each template, or [] if there is none."""
        if not self.extents:
            return []
        titles = self._titles()
        ends = self._ends(titles)
        for extent, end, (_, title_span) in zip(self.extents, ends, titles, strict=True):
            self._mark_placed(range(extent.start, end))
            self._mark_placed(title_span)
        has_other_sections = len(self._sections_outside()) >= _SECTIONS_OF_A_HOST
        if self.is_fragment and (self.is_ietf or has_other_sections):
            # Any specification has a section such as Security Considerations. In a long document,
            # one such section is not a sign of a template.
            return []
        companions = self._companions()
        templates = [
            self._read_template(extent, end, companions)
            for extent, end in zip(self.extents, ends, strict=True)
        ]
        self._handle_unplaced_text(templates, ends)
        self._add_cited_grammars(templates)
        self._report_includes(templates)
        self._add_rules(templates)
        fallback_title = self._document_title()
        for fields, (title, _) in zip(templates, titles, strict=True):
            fields.title = title or fields.title or fallback_title
        return templates

    def _add_rules(self, templates: list[Fields]) -> None:
        """Give each section of machine-readable rules to the template above it."""
        starts = [self.lines[extent.start].number for extent in self.extents]
        for section in self.rules_sections:
            section.add_to(templates[_index_at_or_before(starts, section.lines[0].number)])

    def _document_title(self) -> str:
        if self.is_fragment:
            return ""
        from_metadata = subject_of(one_line(self.source.title))
        return from_metadata or document_title(self.lines, self.extents[0].start)

    def _add_cited_grammars(self, templates: list[Fields]) -> None:
        """Give each template any grammar elsewhere in the document that its Syntax refers to."""
        if len(templates) > _MOST_TEMPLATES_FOR_SEARCH:
            return
        surrounding = self._surrounding_text()
        for fields in templates:
            cited = surrounding.cited_by(fields.template().syntax, fields.nid)
            fields.cited_abnf, fields.cited_section = cited

    def _surrounding_text(self) -> SurroundingText:
        pairs = zip(self.lines, self.is_placed, strict=True)
        outside = ["" if is_placed else line.text for line, is_placed in pairs]
        return SurroundingText(outside, self.headings)

    def _report_includes(self, templates: list[Fields]) -> None:
        """Warn about the files that the document includes, since their text was not fetched.

        In a host document, warn only if the include is in a template, or in a section that Syntax
        cites.
        """
        if not self.source.includes:
            return
        is_host = not self.is_fragment and self._is_host()
        cited: list[range] = []
        if is_host and len(templates) <= _MOST_TEMPLATES_FOR_SEARCH:
            surrounding = self._surrounding_text()
            for fields in templates:
                cited += surrounding.sections_cited_by(fields.template().syntax)
        starts = [extent.start for extent in self.extents]
        filled = [index for index, line in enumerate(self.lines) if line.text]  # not blank
        reported = 0
        for number, name in self.source.includes.items():
            # The include's own line was removed, so go by the nearest line of text above it.
            after = bisect(filled, number, key=lambda index: self.lines[index].number)
            above = filled[max(after - 1, 0)]
            if not is_host or self.is_placed[above] or any(above in span for span in cited):
                fields = templates[_index_at_or_before(starts, above)]
                fields.findings.append(include_finding(name, number))
                reported += 1
            if reported == MOST_OMISSIONS:
                return

    def _without_checklists(self, extents: list[Extent]) -> list[Extent]:
        """Drop any checklist: a list that only ticks off the fields, as in "Purpose: done"."""
        if len(extents) < 2:
            return extents
        field_text_before = self.allowance.field_text
        trials = [self._own_fields(extent, extent.end).template() for extent in extents]
        # That was only a trial reading, so it must not count towards the limit on an upload's size.
        self.allowance.field_text = field_text_before
        fullest = max(trials, key=answers_given)
        return [
            extent
            for extent, template in zip(extents, trials, strict=True)
            if template is fullest or not is_checklist(template, fullest.nid)
        ]

    def _mark_placed(self, span: range) -> None:
        self.is_placed[span.start : span.stop] = b"\1" * len(span)

    def _titles(self) -> list[tuple[str, range]]:
        """Return each template's own title, and the lines that the title takes."""
        if self.is_fragment:  # Part of a template has no title.
            return [("", range(0))]
        # A title cannot start before the last heading of the template above.
        earliest_lines = [0, *(extent.headings[-1].body for extent in self.extents)]
        return [
            title_lines(self.lines, earliest_line, extent.start)
            for earliest_line, extent in zip(earliest_lines, self.extents, strict=False)
        ]

    def _ends(self, titles: list[tuple[str, range]]) -> list[int]:
        """Return where each template ends: before the next one's title and IANA's stamps."""
        ends = []
        # The lines of each following title. The range is empty where no title follows.
        next_titles = [*(span for _, span in titles[1:]), range(0)]
        for extent, next_title in zip(self.extents, next_titles, strict=False):
            end = min(extent.end, next_title.start) if next_title else extent.end
            last_body = extent.headings[-1].body
            while end > last_body and _FILING_STAMP.fullmatch(self.lines[end - 1].text):
                end -= 1
            ends.append(end)
        return ends

    def _companions(self) -> list[tuple[Heading, range]]:
        """Return the heading and the lines of each companion section outside the templates."""
        if len(self.extents) > _MOST_TEMPLATES_FOR_SEARCH:
            return []
        outside = self._sections_outside()
        companions = []
        for topic in _COMPANIONS:
            on_topic = [heading for heading in outside if heading.topic is topic]
            if not on_topic:
                continue
            # Take the outermost section. It ends at the next section or template.
            section = min(on_topic, key=lambda heading: heading.level)
            later = (heading for heading in outside if heading.start > section.start)
            stops = [heading.start for heading in later if closes(heading, section)]
            stops += [extent.start for extent in self.extents if extent.start > section.start]
            companions.append((section, range(section.body, min(stops, default=len(self.lines)))))
        return companions

    def _own_fields(self, extent: Extent, end: int) -> Fields:
        """Read the text under the template's own headings."""
        fields = Fields()
        stops = [*(heading.start for heading in extent.headings[1:]), end]
        for heading, stop in zip(extent.headings, stops, strict=True):
            section = self._section_above_label(stop, heading) if stop < end else None
            text = self._text_under(heading, section.start if section else stop)
            fields.add(heading, text, self.lines[heading.start].number)
            # The section's heading was cut from the text, but may be the author's own words. Keep
            # those words, unless they are a known heading or the document is an RFC or a draft.
            if section and not (section.topic or self.is_ietf):
                fields.keep_unplaced(section.label, self.lines[section.start].number)
        return fields

    def _text_under(self, heading: Heading, stop: int) -> str:
        """Return the text of a heading's field, up to the line at index `stop`."""
        line = self.lines[heading.body - 1]
        # `value` is any text after the label on the heading's line. Find where it starts.
        column = len(line.text.expandtabs()) - len(heading.value)
        return self._body(self.lines[heading.body : stop], heading.value, max(column, 0))

    def _body(self, lines: list[SourceLine], value: str = "", column: int = 0) -> str:
        """Return the lines as a field's text, and count them towards the upload's size limit."""
        self.allowance.add_field_text(
            len(value) + sum(expanded_length(line.text) for line in lines)
        )
        text = body_text(lines, value, column)
        return without_markup(text) if self.source.is_markdown else text

    def _section_above_label(self, stop: int, current: Heading) -> Heading | None:
        """Return a section's heading that stands just above the next field's label, at `stop`.

        Such a heading, like "4.2. Details" above "Syntax:", is no part of the text under `current`.
        """
        index = bisect(self.headings, stop - 1, key=lambda heading: heading.start)
        above = self.headings[index - 1]
        label = self.headings[index]
        is_empty = not (above.value or any(line.text for line in self.lines[above.body : stop]))
        is_outer = above.style.indent < label.style.indent or above.style.marker == "#"
        is_section = above.level > 0 and label.level == 0 and above.start > current.start
        return above if is_section and is_outer and is_empty else None

    def _read_template(
        self, extent: Extent, end: int, companions: list[tuple[Heading, range]]
    ) -> Fields:
        """Read one template, check its NID against the rest of the text, and add companions."""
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
        nid_heading = next((heading for heading in extent.headings if heading.topic is NID), None)
        if not fields.nid and not fields.is_informal:
            self._infer_nid(fields, nid_heading)
        elif nid_heading and is_nid(fields.nid) and (doubt := self._nid_doubt(fields, nid_heading)):
            fields.doubt_nid(doubt, self.lines[nid_heading.start].number)
        if extent.is_old_style and fields.has("syntax"):
            self._add_companions(fields, companions)
        return fields

    def _nid_doubt(self, fields: Fields, nid_heading: Heading) -> str:
        """Return a reason from the rest of the document to doubt the NID, or else "".

        The evidence is weighed in this order: the document's URNs, any other NID heading, what the
        prose calls a namespace, and the wording of the NID's own heading.
        """
        nid = fields.nid
        evidence = self.evidence
        if len(self.extents) > 1 or fields.is_informal or nid in PLACEHOLDER_NIDS:
            return ""
        if evidence.used[nid]:  # The document has URNs with this NID.
            return ""
        for heading in self.headings:
            if heading.topic is NID and heading is not nid_heading:
                other = read_nid(self._text_under(heading, heading.body + 2)[:200]).nid
                if is_nid(other) and other != nid:
                    return f"line {self.lines[heading.start].number} gives “{other}”"
        if evidence.declared[nid]:  # The prose says something like: the namespace "sheets".
            return ""
        if evidence.declared:  # The prose says that only of other NIDs.
            return f"the text speaks of the namespace “{evidence.likeliest()}”"
        found = look_up(nid_heading.label)
        if found and found.topic is NAME:
            return f"it stands under {quote_excerpt(nid_heading.label)}, which may mean a title"
        return ""

    def _infer_nid(self, fields: Fields, nid_heading: Heading | None) -> None:
        """Take the NID from the prose, where the template implies one but names none."""
        if len(self.extents) > 1:
            return
        if nid_heading is None:
            is_implied = self.is_ietf or bool(self.evidence.declared)
        else:  # The field may say only "Requested of IANA".
            is_implied = "request" in self._text_under(nid_heading, nid_heading.body + 4).lower()
        if is_implied and (nid := self.evidence.likeliest()):
            # The quotes make `read_nid` take the word as it is, without searching a sentence.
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
            # An Examples section is taken only if it clearly shows this template's names.
            if heading.topic is EXAMPLES and not is_own:
                continue
            fields.add_part(heading.field, text, heading.label)
            self._mark_placed(range(heading.start, span.stop))

    def _is_host(self) -> bool:
        """Whether the document is about more than its templates."""
        inside = outside = 0  # characters
        for line, is_placed in zip(self.lines, self.is_placed, strict=True):
            if is_placed:
                inside += len(line.text.strip())
            else:
                outside += len(line.text.strip())
        if self.is_ietf or outside > max(inside, _COVER_NOTE_CHARACTERS):
            return True
        return len(self._sections_outside()) >= _SECTIONS_OF_A_HOST and outside > inside / 2

    def _sections_outside(self) -> list[Heading]:
        sections = (heading for heading in self.headings if heading.level)
        return [section for section in sections if not self.is_placed[section.start]]

    def _handle_unplaced_text(self, templates: list[Fields], ends: list[int]) -> None:
        """Keep a cover note with its template. For a host document, say which lines were read."""
        is_host = not self.is_fragment and self._is_host()
        # Each template gets the text above it, and the last one also gets the text below it.
        bounds = [0, *ends[:-1], len(self.lines)]
        for position, (fields, extent) in enumerate(zip(templates, self.extents, strict=True)):
            if is_host:
                first = self.lines[extent.start].number
                last = self.lines[ends[position] - 1].number
                message = (
                    f"The template was read from lines {first} to {last} of a longer document. "
                    "If it relies on other parts, cite them or copy them into its fields."
                )
                fields.warn("part-of-document", "", message, first)
                continue
            span = range(bounds[position], bounds[position + 1])
            self._keep_cover_notes(fields, span)

    def _keep_cover_notes(self, fields: Fields, span: range) -> None:
        for is_placed, run in groupby(span, key=lambda index: self.is_placed[index]):
            if is_placed:
                continue
            lines = [self.lines[index] for index in run]
            first_line = next((line for line in lines if line.text), None)
            if first_line is not None:
                fields.keep_unplaced(self._body(lines), first_line.number)


def _index_at_or_before(starts: list[int], position: int) -> int:
    """Return the index of the last start that is not after `position`, or else 0."""
    return max(bisect(starts, position) - 1, 0)
