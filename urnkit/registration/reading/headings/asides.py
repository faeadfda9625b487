"""Find a template's "asides": the extra headings that its author put between the fields.

An aside, such as "Contact:", ends the text of the field above it. But the same words may be only a
line of that field's text, so the author's `Habit` (the usual layout of their headings) decides.

A Heading has a `label` (its words), a `value` (the rest of its line), and a `topic` if the words
are known. A "section", such as "2.1. Syntax", has a `level` in the outline, and a bare label has
none. A style's `marker` is "#" for Markdown, "1" for a number, "-" for a bullet and "|" for a
table. The "head" fields are the NID, the version and the date.
"""

import re
from collections.abc import Iterator

from urnkit.registration.formats.source import SourceLine
from urnkit.registration.template.heading_vocabulary import (
    EXAMPLES,
    FORMAL_SYNTAX,
    HEAD_FIELDS,
    NAME,
    SCOPE,
    HeadingRole,
)
from urnkit.registration.template.text import indent_of

from .habit import Habit
from .heading import Heading
from .section_outline import closes, is_inside

# Labels such as "Phone:" that are part of the Registrant field.
_CONTACT_DETAIL = re.compile(
    r"\b(?:name|(?:tele)?phone|tel|fax|web ?(?:site)?|url|title|role|affiliation|company)\b", re.I
)
# Labels such as "Note:" that carry on a field's text, and so are no aside.
_CONTINUES_FIELD = re.compile(r"notes?(?: \d)?|nb|where|here|for example|that is|remarks?", re.I)


def with_asides(
    candidates: list[Heading], field_headings: list[Heading], habit: Habit, lines: list[SourceLine]
) -> Iterator[Heading]:
    """Yield the fields' headings in order, and between them the candidates that are asides."""
    indents_fields = all(_has_indented_body(heading, lines) for heading in field_headings)
    current: Heading | None = None  # the last heading that was yielded
    to_come = field_headings[::-1]  # The next field is the last in this list.
    # A bullet after a colon is an item of a list, and no aside. If it is laid out just like the
    # fields, nothing shows where that list ends, so `in_list` skips all bullets to the next field:
    #
    #   - Syntax: A name has these parts:     a field
    #   - Year: four digits                   skipped, as it follows a colon
    #   - Sheet: a number                     skipped, as `in_list` is now set
    #   - Assignment: By the editor.          the next field
    in_list = False
    for heading in candidates:
        if to_come and heading is to_come[-1]:
            in_list = False
            current = to_come.pop()
            yield current
        elif current is None:  # The first field has not started yet.
            continue
        elif heading.style.marker == "-" and (in_list or _follows_colon(heading, lines)):
            if habit.matches(heading):
                in_list = True
        elif _is_aside(heading, current, habit, indents_fields):
            # A numbered aside must have a lower number than the next field. Otherwise it is just
            # an item of a numbered list.
            next_number = to_come[-1].number if to_come and heading.style.marker == "1" else ()
            if not next_number or heading.number < next_number:
                current = heading
                yield current


def _has_indented_body(heading: Heading, lines: list[SourceLine]) -> bool:
    """Return whether a field's text is indented below its heading. A short value counts too."""
    if heading.value:
        return heading.field in HEAD_FIELDS or len(heading.value) < 40
    text = next((line.text for line in lines[heading.body : heading.body + 4] if line.text), "")
    return indent_of(text) > heading.style.indent


def _follows_colon(heading: Heading, lines: list[SourceLine]) -> bool:
    """Return whether the text in the two lines above a heading ends in a colon."""
    above = lines[max(0, heading.start - 2) : heading.start]
    return "".join(line.text for line in above).rstrip("*_").endswith(":")


def _is_aside(heading: Heading, current: Heading, habit: Habit, indents_fields: bool) -> bool:
    """Whether a heading ends the text under `current`, and is not just a line of that text.

    `indents_fields` says that this author indents the text under every field's heading. The
    heading's words are tested first, and then its layout. The first test that applies decides.
    """
    topic = heading.topic
    # A second heading for a field is just text. So is a subheading of the current field.
    if topic and (topic.role is not HeadingRole.ASIDE or topic.field == current.field):
        return False
    if topic is NAME and current.field in HEAD_FIELDS:  # "Namespace Name:" is no part of a value.
        return True
    if current.field == "registrant" and not topic and _CONTACT_DETAIL.search(heading.label):
        return False
    if not heading.level and _CONTINUES_FIELD.fullmatch(heading.label):
        return False
    if current.level:  # Only another section can end a section.
        may_be_sibling = heading.style.marker == "#" or heading.level == current.level
        return may_be_sibling and closes(heading, current) and not is_inside(heading, current)
    # From here on, `current` is a bare label. Examples and grammars stay in the text under it.
    # So does a line that continues a sentence, or that is a section's title.
    if heading.in_sentence or topic in (EXAMPLES, FORMAL_SYNTAX) or heading.level:
        return False
    # A colon is required, unless this author puts nothing after a heading's words.
    is_punctuated = heading.separator == "colon" or not habit.separator
    if topic is SCOPE and habit.is_old_style:  # "Scope" is a real heading in RFC 3406's template.
        is_near = heading.style.indent <= current.style.indent or not heading.value
        return habit.matches(heading) or (heading.after_gap and is_punctuated and is_near)
    if not (habit.matches(heading) and is_punctuated):
        return False
    # From here on, the line is laid out like the fields' headings. It stands out from the field's
    # text if it is a bullet or a table's row, or if it follows a gap and that text is indented.
    if heading.style.marker in ("-", "|") or (indents_fields and heading.after_gap):
        return True
    if topic is None:
        return False
    # The layout proves nothing here, so accept only a known aside, in a place where they are usual.
    after_head = current.field in (*HEAD_FIELDS, "registrant")
    return after_head or (habit.is_old_style and not heading.value)
