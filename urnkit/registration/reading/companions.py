"""Add "companion" sections of a document to a template that is in RFC 3406's older form.

Under RFC 3406, sections such as Security Considerations were written outside the template. Today
they would be fields of it, so their text is read into those fields.
"""

from typing import NamedTuple

from urnkit.registration.template.heading_vocabulary import (
    ABSTRACT,
    COMMUNITY_CONSIDERATIONS,
    EXAMPLES,
    FORMAL_SYNTAX,
    NAMESPACE_CONSIDERATIONS,
    SECURITY,
)

from .field_texts import Fields
from .headings.heading import Heading
from .headings.section_outline import closes
from .outlined_text import OutlinedText
from .template_bounds import Extent

# What the heading of a companion section can mean.
_TOPICS = (
    ABSTRACT,
    NAMESPACE_CONSIDERATIONS,
    COMMUNITY_CONSIDERATIONS,
    SECURITY,
    FORMAL_SYNTAX,
    EXAMPLES,
)


class CompanionSection(NamedTuple):
    heading: Heading
    end: int  # the index of the first line after the section


def find_companions(document: OutlinedText, extents: list[Extent]) -> list[CompanionSection]:
    """Return at most one section for each topic. `extents` says where the templates are."""
    outside = document.sections_outside()
    companions = []
    for topic in _TOPICS:
        on_topic = [heading for heading in outside if heading.topic is topic]
        if not on_topic:
            continue
        # Take the outermost section. It ends at the next section or template.
        section = min(on_topic, key=lambda heading: heading.level)
        later = (heading for heading in outside if heading.start > section.start)
        stops = [heading.start for heading in later if closes(heading, section)]
        stops += [extent.start for extent in extents if extent.start > section.start]
        companions.append(CompanionSection(section, min(stops, default=len(document.lines))))
    return companions


def add_companions(
    document: OutlinedText,
    fields: Fields,
    companions: list[CompanionSection],
    is_only_template: bool,
) -> None:
    """Add each companion's text to the template that `fields` is building."""
    for heading, end in companions:
        text = document.field_text(document.lines[heading.body : end])
        # An Examples section is taken only if it clearly shows this template's names.
        shows_own_names = is_only_template and f"urn:{fields.nid}:" in text.lower()
        if heading.topic is EXAMPLES and not shows_own_names:
            continue
        fields.add_part(heading.field, text, heading.label)
        document.mark_in_template(range(heading.start, end))
