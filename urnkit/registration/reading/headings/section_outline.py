"""How the sections of a document nest."""

from urnkit.registration.template.heading_vocabulary import HeadingRole

from .heading import APPENDIX, Heading


def closes(heading: Heading, section: Heading) -> bool:
    """Whether a later heading ends a section."""
    if not heading.level or heading.fence != section.fence:
        return False
    if section.style.marker == "#":
        return heading.style.marker == "#" and heading.level <= section.level
    if heading.style.marker == "#":
        return True
    if heading.style.indent > section.style.indent + 2 or is_inside(heading, section):
        return False
    # Sections count upwards, which tells them from the items of a numbered list.
    first = heading.number[0]
    counts_on = heading.number > section.number and not section.number[0] + 2 < first < APPENDIX
    return counts_on or heading.style.indent < section.style.indent


def is_inside(heading: Heading, section: Heading) -> bool:
    """Whether a heading is numbered, or marked, as a subsection of another."""
    if section.style.marker == "#":
        return heading.style.marker == "#" and heading.level > section.level
    depth = len(section.number)
    return 0 < depth < len(heading.number) and heading.number[:depth] == section.number


def parents(headings: list[Heading]) -> list[Heading | None]:
    """For each heading, the innermost section around it that is not itself a template's field."""
    result: list[Heading | None] = []
    stack: list[Heading] = []
    for heading in headings:
        if heading.level:
            stack = [section for section in stack if _holds(section, heading)]
        result.append(next((s for s in reversed(stack) if _may_hold_template(s, heading)), None))
        if heading.level:
            stack = [*stack[-8:], heading]
    return result


def _holds(section: Heading, heading: Heading) -> bool:
    if section.style.marker != heading.style.marker:
        return section.style.marker == "#"
    is_list_item = heading.level == 1 and heading.style.indent > section.style.indent + 2
    return is_inside(heading, section) or is_list_item or heading.fence != section.fence


def _may_hold_template(section: Heading, heading: Heading) -> bool:
    is_field = (
        section.is_exact and section.topic is not None and section.topic.role is HeadingRole.CURRENT
    )
    return (
        not is_field
        and section.style.indent <= heading.style.indent
        and section.fence in (-1, heading.fence)
    )
