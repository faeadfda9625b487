"""List every line of a document that could be a heading.

Each line is parsed, and kept if it looks like a heading. Then the lines that are really something
else, such as a table's rows, are dropped. The list is still generous, and selection.py later picks
the real headings from it.

A Heading has a `label` (its words) and a `value` (the rest of its line). Its `topic` is what the
label means, such as a field of the template, and it `is_exact` if it has the standard wording.
A "section" is a heading with a `level` in the outline. Its style's `marker` is "#" if it is written
like "## Syntax", and "1" if like "2.1. Syntax".
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile, zip_longest

from urnkit.registration.formats.inline_markup import commented_lines
from urnkit.registration.formats.plain_text import is_ietf_document
from urnkit.registration.formats.source import SourceLine, TooLarge
from urnkit.registration.template.heading_vocabulary import NAME, NID

from .contents import without_contents
from .heading import APPENDIX_OFFSET, NO_FENCE, Heading, HeadingStyle
from .line_parsing import UNNUMBERED_SECTION, parse_heading
from .table_rows import without_table_rows
from .titled_labels import merge_titled_labels

# Up to five words, the first with a capital.
_LABEL_WORDS = re.compile(r"[A-Z][\w/&'()-]*(?: [\w/&'()-]+){0,4}")
# A vague label that may mean the NID, such as "Namespace" or "Identifier".
_LOOSE_NID = re.compile(r"(?:URN )?(?:Namespace|Identifier)(?: (?:ID|Identifier) .*)?", re.I)
_MOST_HEADINGS = 10_000


def find_headings(lines: list[SourceLine], blocks: dict[int, int]) -> list[Heading]:
    """Return the possible headings in order.

    `blocks` maps the index of each ``` code block's first line to that of its last.
    """
    found = list(islice(_scan(lines, blocks), _MOST_HEADINGS + 1))
    if len(found) > _MOST_HEADINGS:
        raise TooLarge(f"has more than the limit of {_MOST_HEADINGS:,} headings")
    found = without_table_rows(found, lines)
    found = _with_one_kind_of_section(found, is_ietf_document(lines))
    found = without_contents(found, lines)
    found = _with_loose_nid(found)
    return merge_titled_labels(found, lines)


def _scan(lines: list[SourceLine], blocks: dict[int, int]) -> Iterator[Heading]:
    """Yield each line that names a topic, opens a section or is shaped like a label."""
    # A "paper" is an RFC, a draft or the like, which has standard sections such as "Abstract".
    is_paper = is_ietf_document(lines) or any(line.text == "Abstract" for line in lines[:60])
    # Text pasted from a PDF may have lost its blank lines. In such "dense" text, a section's title
    # cannot be expected to follow a blank line.
    is_dense = sum(not line.text for line in lines) < len(lines) / 10
    commented = commented_lines(lines)  # the indexes of the lines in HTML comments
    fence = NO_FENCE  # Inside a code block, this is the index of the block's first line.
    last: Heading | None = None  # the last heading that was yielded
    for index, (_, text) in enumerate(lines):
        if index in blocks:  # This line opens a code block.
            fence = index
            continue
        if index == blocks.get(fence):  # This line closes the block.
            fence = NO_FENCE
            continue
        if not text or index in commented or (last and _is_part_of(last, index, text)):
            continue
        heading = parse_heading(lines, index, fence, is_dense and is_paper)
        if heading is None:
            continue
        if is_paper and (heading.after_gap or is_dense):  # A gap is a blank line above.
            heading = _number_if_standard_section(heading, text)
        # A heading's `body` is the index of the first line after it.
        if last and last.body == index and (last.topic or last.level):
            # The line above is itself a heading, so it is not an unfinished sentence.
            heading = replace(heading, in_sentence=False)
        if heading.topic or heading.level or _is_shaped_like_label(heading):
            last = heading
            yield heading


def _is_part_of(last: Heading, index: int, text: str) -> bool:
    """Return whether a line belongs to the heading before it, and so cannot be a heading itself.

    It may be that heading's underline. Or it may be a "1." below "Version:", which is the version
    and not the number of a section.
    """
    expects_version = last.field == "version" and not last.value and index <= last.body + 1
    return index < last.body or (expects_version and text.strip(" .").isdigit())


def _number_if_standard_section(heading: Heading, text: str) -> Heading:
    """Give "Abstract", "References" and the like a number before or after all other sections."""
    unnumbered = UNNUMBERED_SECTION.fullmatch(text)
    if unnumbered is None:
        return heading
    # Appendices are numbered from APPENDIX_OFFSET up, so twice that comes after all of them.
    rank = 0 if unnumbered["front"] else 2 * APPENDIX_OFFSET
    style = HeadingStyle(indent=0, marker="1", level=1)
    # The line's index is the second part of the number, so these sections keep their order.
    return replace(heading, style=style, number=(rank, heading.start))


def _is_shaped_like_label(heading: Heading) -> bool:
    """Whether a line is a few words and a colon, with a capital at the start."""
    return heading.separator == "colon" and bool(_LABEL_WORDS.fullmatch(heading.label))


def _with_one_kind_of_section(found: list[Heading], is_ietf: bool) -> list[Heading]:
    """Keep either Markdown's sections or the numbered ones, whichever the document is made of."""
    unfenced = [heading for heading in found if heading.fence == NO_FENCE]
    sections = [heading for heading in unfenced if heading.level and not heading.style.indent]
    # These are the numbered sections that come before any Markdown section.
    opening_numbered = list(takewhile(lambda heading: heading.style.marker == "1", sections))
    markdown = [heading for heading in unfenced if heading.style.marker == "#"]
    markdown_fields = [heading for heading in markdown if heading.is_exact]
    numbered_needed = 1 if is_ietf else 3  # An RFC or a draft is expected to number its sections.
    has_numbered_outline = len(opening_numbered) >= numbered_needed and len(markdown_fields) < 3
    # A heading with the standard wording is always kept, even if its kind of section is dropped.
    if has_numbered_outline:
        # In such a document, a line that starts with "#" is probably a comment in some code.
        return [heading for heading in found if heading.style.marker != "#" or heading.is_exact]
    if len(markdown) > 2:
        # In Markdown a numbered line is an item of a list, not a section.
        return [
            heading
            for heading in found
            if heading.topic or heading.style.marker != "1" or heading.fence != NO_FENCE
        ]
    return found


def _with_loose_nid(headings: list[Heading]) -> list[Heading]:
    """If no heading names the NID, let a vaguer one stand for it.

    That is either "Namespace Name:", or a label such as "Namespace:" just before the Version.
    """
    if any(heading.topic is NID for heading in headings):
        return headings
    for index, (heading, following) in enumerate(zip_longest(headings, headings[1:])):
        is_before_version = (
            following is not None
            and following.field == "version"
            and following.style == heading.style
        )
        is_loose_nid = is_before_version and bool(_LOOSE_NID.fullmatch(heading.label.rstrip(":")))
        if is_loose_nid or heading.topic is NAME:
            headings[index] = replace(heading, topic=NID, is_exact=False)
    return headings
