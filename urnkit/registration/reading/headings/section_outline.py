"""Work out how a document's sections nest, from their numbers or their Markdown levels.

For example, "2.1" is inside "2", and "3" closes both. The reader uses this to see where the section
that holds a template ends.

A Heading has these facts about its layout:

- `level` is its depth in the outline, or 0 if it is just a label such as "Syntax:".
- `style.marker` is "#" if it is in Markdown, and `style.indent` is its indent in columns.
- `number` is a tuple, such as (2, 1) for "2.1". Appendices have numbers above APPENDIX_OFFSET.
- `fence` identifies the code block around it, or is NO_FENCE.
"""

from urnkit.registration.template.heading_vocabulary import HeadingRole

from .heading import APPENDIX_OFFSET, NO_FENCE, Heading


def is_inside(heading: Heading, section: Heading) -> bool:
    """Whether a heading is numbered, or marked, as a subsection of another."""
    if section.style.marker == "#":
        return heading.style.marker == "#" and heading.level > section.level
    depth = len(section.number)
    return 0 < depth < len(heading.number) and heading.number[:depth] == section.number


def _is_indented_under(heading: Heading, section: Heading) -> bool:
    """Whether a heading is indented so much further than a section that it is part of its text."""
    return heading.style.indent > section.style.indent + 2


def closes(heading: Heading, section: Heading) -> bool:
    """Whether a later heading ends a section."""
    if not heading.level or heading.fence != section.fence:
        return False
    if section.style.marker == "#":
        return heading.style.marker == "#" and heading.level <= section.level
    if heading.style.marker == "#":  # Any Markdown heading ends a numbered section.
        return True
    if _is_indented_under(heading, section) or is_inside(heading, section):
        return False
    # A numbered line may also be an item of a list. It is taken for a section only if its number
    # follows on closely from this section's, or if it is indented less.
    jumps_ahead = section.number[0] + 2 < heading.number[0] < APPENDIX_OFFSET
    follows_on = heading.number > section.number and not jumps_ahead
    return follows_on or heading.style.indent < section.style.indent


def parents(headings: list[Heading]) -> list[Heading | None]:
    """Return each heading's parent, or None for a heading that has none.

    The parent is the innermost section around the heading that could hold a whole template. A
    section that is itself a field, such as "2. Syntax", could not.
    """
    result: list[Heading | None] = []
    open_sections: list[Heading] = []
    for heading in headings:
        if heading.level:
            open_sections = [
                section for section in open_sections if _is_still_open(section, heading)
            ]
        possible_parents = (
            section for section in reversed(open_sections) if _may_hold_template(section, heading)
        )
        result.append(next(possible_parents, None))
        if heading.level:
            # Keep only the innermost sections, so that deep nesting cannot make this slow.
            open_sections = [*open_sections[-8:], heading]
    return result


def _is_still_open(section: Heading, heading: Heading) -> bool:
    """Whether a section is still a possible parent at a later heading.

    This is not just the opposite of `closes`. Here a numbered heading ends the section even if its
    number does not follow on.
    """
    if section.style.marker != heading.style.marker:
        # A Markdown section can hold numbered ones, but not the other way round.
        return section.style.marker == "#"
    is_list_item = heading.level == 1 and _is_indented_under(heading, section)
    is_in_other_block = heading.fence != section.fence  # A heading in a code block ends nothing.
    return is_inside(heading, section) or is_list_item or is_in_other_block


def _may_hold_template(section: Heading, heading: Heading) -> bool:
    """Whether an open section could hold a whole template, of which `heading` is a part."""
    # The section is a field if it has the standard wording of a heading in today's template.
    is_field = (
        section.is_exact and section.topic is not None and section.topic.role is HeadingRole.CURRENT
    )
    return (
        not is_field
        and section.style.indent <= heading.style.indent
        and section.fence in (NO_FENCE, heading.fence)
    )
