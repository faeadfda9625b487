"""Deal with the text of a document that is outside its templates.

That text is treated in one of two ways. A short cover note is kept, in Additional Information. A
"host" document, such as an RFC that has a template in one section, is left out, and a warning says
which lines were read. Either may hold a grammar that a template's Syntax field refers to.

Two other things are given to the template that they follow: a warning about each file that the
document includes, which is never fetched, and each section of machine-readable rules.

`extents` says which lines each template covers. `templates` is in the same order, and collects each
one's text and warnings.
"""

from bisect import bisect
from itertools import groupby, pairwise

from urnkit.registration.formats.source import MOST_OMISSIONS, include_finding

from .attached_rules import RulesSection
from .cited_grammar import SurroundingText
from .field_texts import Fields
from .outlined_text import OutlinedText
from .template_bounds import Extent

# In a document with more templates than this, the text outside them is not searched.
MOST_TEMPLATES_FOR_SEARCH = 10
# Text outside the templates is a host document, and no cover note, if it has about this much.
_COVER_NOTE_CHARACTERS = 2000
SECTIONS_OF_A_HOST = 3


def read_outside_text(
    document: OutlinedText, extents: list[Extent], templates: list[Fields], is_fragment: bool
) -> None:
    """Add cover notes, cited grammars and warnings to the templates.

    `is_fragment` means that the document is only a few sections of a template, so it is no host.
    """
    is_host = not is_fragment and _is_host(document)
    if is_host:
        _report_lines_read(document, extents, templates)
    else:
        _keep_cover_notes(document, extents, templates)
    if len(templates) <= MOST_TEMPLATES_FOR_SEARCH:
        surrounding = _surrounding_text(document)
        for fields in templates:
            cited = surrounding.grammar_cited_by(fields.template().syntax, fields.nid)
            fields.cited_abnf, fields.cited_section = cited
    if document.source.includes:
        _report_includes(document, extents, templates, is_host)


def _is_host(document: OutlinedText) -> bool:
    """Whether the document is about more than its templates."""
    inside = outside = 0  # characters
    for line, in_template in zip(document.lines, document.in_template, strict=True):
        if in_template:
            inside += len(line.text.strip())
        else:
            outside += len(line.text.strip())
    if document.is_ietf or outside > max(inside, _COVER_NOTE_CHARACTERS):
        return True
    return len(document.sections_outside()) >= SECTIONS_OF_A_HOST and outside > inside / 2


def _report_lines_read(
    document: OutlinedText, extents: list[Extent], templates: list[Fields]
) -> None:
    for fields, extent in zip(templates, extents, strict=True):
        first = document.lines[extent.start].number
        last = document.lines[extent.end - 1].number
        message = (
            f"The template was read from lines {first} to {last} of a longer document. "
            "If it relies on other parts, cite them or copy them into its fields."
        )
        fields.warn("part-of-document", "", message, first)


def _keep_cover_notes(
    document: OutlinedText, extents: list[Extent], templates: list[Fields]
) -> None:
    """Give each template the text above it. The last one also gets the text below it."""
    bounds = [0, *(extent.end for extent in extents[:-1]), len(document.lines)]
    for fields, (start, stop) in zip(templates, pairwise(bounds), strict=True):
        runs = groupby(range(start, stop), key=lambda index: document.in_template[index])
        for in_template, indexes in runs:
            if in_template:
                continue
            lines = [document.lines[index] for index in indexes]
            first_line = next((line for line in lines if line.text), None)
            if first_line is not None:
                fields.keep_unplaced(document.field_text(lines), first_line.number)


def _surrounding_text(document: OutlinedText) -> SurroundingText:
    pairs = zip(document.lines, document.in_template, strict=True)
    outside = ["" if in_template else line.text for line, in_template in pairs]
    return SurroundingText(outside, document.headings)


def _report_includes(
    document: OutlinedText, extents: list[Extent], templates: list[Fields], is_host: bool
) -> None:
    """Warn about the files that the document includes, since their text was not fetched.

    In a host document, warn only if the include is in a template, or in a section that Syntax
    cites.
    """
    cited: list[range] = []
    if is_host and len(templates) <= MOST_TEMPLATES_FOR_SEARCH:
        surrounding = _surrounding_text(document)
        for fields in templates:
            cited += surrounding.sections_cited_by(fields.template().syntax)
    starts = [extent.start for extent in extents]
    not_blank = [index for index, line in enumerate(document.lines) if line.text]
    not_blank_numbers = [document.lines[index].number for index in not_blank]
    reported = 0
    for line_number, file_name in document.source.includes.items():
        # `line_number` counts the lines of the original file. The include's own line was removed
        # from `document.lines`, so go by `above`, the index of the nearest line of text above it.
        above = not_blank[_index_at_or_before(not_blank_numbers, line_number)]
        if not is_host or document.in_template[above] or any(above in span for span in cited):
            fields = templates[_index_at_or_before(starts, above)]
            fields.findings.append(include_finding(file_name, line_number))
            reported += 1
        if reported == MOST_OMISSIONS:
            return


def add_rules_sections(
    document: OutlinedText,
    extents: list[Extent],
    templates: list[Fields],
    sections: list[RulesSection],
) -> None:
    """Give each section of machine-readable rules to the template above it."""
    starts = [document.lines[extent.start].number for extent in extents]
    for section in sections:
        section.add_to(templates[_index_at_or_before(starts, section.lines[0].number)])


def _index_at_or_before(starts: list[int], position: int) -> int:
    """Return the index of the last start that is not after `position`, or else 0."""
    return max(bisect(starts, position) - 1, 0)
