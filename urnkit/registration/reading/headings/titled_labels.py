"""Merge a section's title with a label that repeats it, as in "2.2. Syntax" above "Syntax:".

Otherwise the two would compete as headings of the same field.

Both are Headings. A title has a `level` in the document's outline, and a label has the level 0.
`start` is the index of a heading's line, and `body` is the index of the line after the heading.
`value` is any text that follows on its own line, and `is_exact` means that its wording is standard.
"""

from dataclasses import replace

from urnkit.registration.formats.source import SourceLine
from urnkit.registration.template.heading_vocabulary import HEAD_FIELDS, HeadingRole

from .heading import Heading


def merge_titled_labels(headings: list[Heading], lines: list[SourceLine]) -> list[Heading]:
    """Return the headings with each such pair made into one.

    If there is text between the title and the label, they are not merged. The label is then dropped
    from the headings, so that its line stays in the field's text. A label for the NID, the version
    or the date is never dropped, because it has the actual value.
    """
    merged: list[Heading] = []
    for heading in headings:
        title = merged[-1] if merged else None
        if title is None or not _repeats(heading, title):
            merged.append(heading)
        elif not any(line.text for line in lines[title.body : heading.start]):
            # No text lies between the two, so the title grows to cover the label's line.
            merged[-1] = replace(
                title, body=heading.body, value=heading.value, is_exact=heading.is_exact
            )
        elif heading.field in HEAD_FIELDS:
            merged.append(heading)
    return merged


def _repeats(label: Heading, title: Heading) -> bool:
    """Whether `label` names the same field as the section `title` above it."""
    if (
        label.topic is None
        or label.topic is not title.topic
        or label.topic.role is HeadingRole.ASIDE  # such as "Examples", which is not a field
    ):
        return False
    is_label = label.separator == "colon" and not label.level and label.is_exact
    is_section_title = bool(title.level) and not title.value
    is_in_same_code_block = label.fence == title.fence  # also true if neither is in one
    return is_label and is_section_title and is_in_same_code_block
