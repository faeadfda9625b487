"""Read the templates in one plain text, by giving each of its lines to a template's field.

First the templates are located, and an `Extent` says which headings and lines each one covers. Then
the text under each heading is collected in a `Fields`, along with any warnings. Last, the rest of
the document is searched for anything that belongs to a template, such as a cover note or a grammar.

Positions are indexes into the list of lines. A heading's `start` is the index of its own line, and
`body` is that of the next.
"""

import re
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

from urnkit.registration.formats.source import Allowance, SourceLine, SourceText
from urnkit.registration.template.fields import LABELS
from urnkit.registration.template.text import one_line, quote_excerpt

from .attached_rules import split_rules
from .checklists import answers_given, is_checklist
from .companions import CompanionSection, add_companions, find_companions
from .field_texts import Fields
from .headings.candidates import find_headings
from .headings.dividers import code_blocks
from .headings.heading import Heading
from .nid_cross_check import cross_check_nid
from .outlined_text import OutlinedText
from .outside_text import (
    MOST_TEMPLATES_FOR_SEARCH,
    SECTIONS_OF_A_HOST,
    add_rules_sections,
    read_outside_text,
)
from .template_bounds import Extent, TemplateLocator
from .values.title import document_title, subject_of, title_lines

# IANA's note of when it filed a template, such as "(created 2002-08-16)" or "[]", or a blank line.
_FILING_STAMP = re.compile(r"\((?:[A-Za-z]+ ){0,3}\d[\d/-]{5,9}\)|\[\]|")


class _TemplateTitle(NamedTuple):
    """A title just above a template, such as "Namespace Registration for …". It may be empty."""

    text: str
    lines: range


def read_templates(
    source: SourceText, lines: list[SourceLine], allowance: Allowance, is_fragment: bool
) -> list[Fields]:
    """Return the fields of each template, or [] if there is none.

    With `is_fragment`, look for a few sections and not for a whole template.
    """
    lines, rules_sections = split_rules(lines)
    blocks = code_blocks(lines)
    document = OutlinedText(source, lines, find_headings(lines, blocks), allowance)
    locator = TemplateLocator(lines, document.headings, blocks)
    extents = _without_checklists(
        document, locator.fragment() if is_fragment else locator.extents()
    )
    if not extents:
        return []
    titles = [_TemplateTitle("", range(0))] if is_fragment else _titles(lines, extents)
    extents = _shortened(lines, extents, titles)
    for extent, title in zip(extents, titles, strict=True):
        document.mark_in_template(range(extent.start, extent.end))
        document.mark_in_template(title.lines)
    has_other_sections = len(document.sections_outside()) >= SECTIONS_OF_A_HOST
    if is_fragment and (document.is_ietf or has_other_sections):
        # Any specification has a section such as Security Considerations. In a long document, one
        # such section is not a sign of a template.
        return []

    templates = _read_extents(document, extents)
    read_outside_text(document, extents, templates, is_fragment)
    add_rules_sections(document, extents, templates, rules_sections)
    fallback_title = ""
    if not is_fragment:
        from_metadata = subject_of(one_line(source.title))
        fallback_title = from_metadata or document_title(lines, extents[0].start)
    for fields, title in zip(templates, titles, strict=True):
        fields.title = title.text or fields.title or fallback_title
    return templates


def _without_checklists(document: OutlinedText, extents: list[Extent]) -> list[Extent]:
    """Drop any checklist: a list that only ticks off the fields, as in "Purpose: done"."""
    if len(extents) < 2:
        return extents
    field_text_before = document.allowance.field_text
    trials = [_collect_fields(document, extent).template() for extent in extents]
    # That was only a trial reading, so it must not count towards the limit on an upload's size.
    document.allowance.field_text = field_text_before
    fullest = max(trials, key=answers_given)
    return [
        extent
        for extent, template in zip(extents, trials, strict=True)
        if template is fullest or not is_checklist(template, fullest.nid)
    ]


def _titles(lines: list[SourceLine], extents: list[Extent]) -> list[_TemplateTitle]:
    # A title cannot start before the last heading of the template above.
    earliest_lines = [0, *(extent.headings[-1].body for extent in extents[:-1])]
    return [
        _TemplateTitle(*title_lines(lines, earliest_line, extent.start))
        for earliest_line, extent in zip(earliest_lines, extents, strict=True)
    ]


def _shortened(
    lines: list[SourceLine], extents: list[Extent], titles: list[_TemplateTitle]
) -> list[Extent]:
    """End each template before the next one's title, and before any of IANA's filing stamps."""
    shortened = []
    # The lines of each following title. The range is empty where no title follows.
    next_titles = [*(title.lines for title in titles[1:]), range(0)]
    for extent, next_title in zip(extents, next_titles, strict=True):
        end = min(extent.end, next_title.start) if next_title else extent.end
        last_body = extent.headings[-1].body
        while end > last_body and _FILING_STAMP.fullmatch(lines[end - 1].text):
            end -= 1
        shortened.append(replace(extent, end=end))
    return shortened


def _read_extents(document: OutlinedText, extents: list[Extent]) -> list[Fields]:
    """Read each template.

    One in RFC 3406's older form also takes in its "companions". These are sections outside it, such
    as Security Considerations, that today would be its fields.
    """
    is_only_template = len(extents) == 1
    companions: list[CompanionSection] = []
    if len(extents) <= MOST_TEMPLATES_FOR_SEARCH:
        companions = find_companions(document, extents)
    templates = []
    for extent in extents:
        fields = _collect_fields(document, extent)
        for heading in extent.repeats:
            message = (
                f"{quote_excerpt(heading.label)} comes twice as a heading. This one was read as "
                f"part of the text above it. If it belongs to {LABELS[heading.field]}, move it "
                "there."
            )
            fields.warn("repeated-heading", heading.field, message, document.line_number(heading))
        if is_only_template:
            cross_check_nid(document, extent.headings, fields)
        if extent.is_old_style and fields.has("syntax"):
            add_companions(document, fields, companions, is_only_template)
        templates.append(fields)
    return templates


def _collect_fields(document: OutlinedText, extent: Extent) -> Fields:
    """Read the text under each of a template's headings."""
    fields = Fields()
    stops = [*(heading.start for heading in extent.headings[1:]), extent.end]
    for heading, stop in zip(extent.headings, stops, strict=True):
        section = _section_above_label(document, stop, heading) if stop < extent.end else None
        text = document.text_under(heading, section.start if section else stop)
        fields.add_under_heading(heading, text, document.line_number(heading))
        # The section's heading was cut from the text, but may be the author's own words. Keep
        # those words, unless they are a known heading or the document is an RFC or a draft.
        if section and not (section.topic or document.is_ietf):
            fields.keep_unplaced(section.label, document.line_number(section))
    return fields


def _section_above_label(document: OutlinedText, stop: int, current: Heading) -> Heading | None:
    """Return a section's heading that stands just above the next field's label, at `stop`.

        Purpose: Maps.      `current`, the field that is being read
        ## Details          the heading to return, which is no part of Purpose's text
        Syntax: …           the label, on the line at index `stop`

    A section has a `level` in the outline, and a label has the level 0. Return None if there is no
    such section.
    """
    label_index = bisect_left(document.headings, stop, key=lambda heading: heading.start)
    above = document.headings[label_index - 1]
    label = document.headings[label_index]
    is_empty = not (above.value or any(line.text for line in document.lines[above.body : stop]))
    is_markdown = above.style.marker == "#"
    is_outer = is_markdown or above.style.indent < label.style.indent
    is_section = above.level > 0 and label.level == 0 and above.start > current.start
    return above if is_section and is_outer and is_empty else None
