"""Drop the entries of a table of contents, which look like the headings that they point to.

A Heading's `start` is the index of its line, and `body` is the index of the line after it. Its
`label` is its words, its `value` is the rest of its line, and its `number` is like (2, 1).
"""

import re

from urnkit.registration.formats.source import SourceLine, text_at

from .heading import Heading

# The dots or the page number of a line in a table of contents.
CONTENTS_ENTRY = re.compile(r"\. ?\. ?\.|\s\s\d+$")
_PAGE_REFERENCE = re.compile(r"(?:\t|  |\.\. ?)\d{1,3}$")  # a page number that ends a line


def without_contents(headings: list[Heading], lines: list[SourceLine]) -> list[Heading]:
    """Return the headings that are not entries of a table of contents.

    A heading with no colon is such an entry in three cases:

    - It ends in a page number, and so does a neighbouring line.
    - It is numbered, and has a row of dots or a gap before a page number: "2. Syntax . . . 4".
    - Its number and title come again further on, and a neighbouring line is numbered too.
    """
    # For each number and title, the index of the last line that has them.
    last_starts = {
        (heading.number, heading.label.lower()): heading.start
        for heading in headings
        if heading.number
    }
    versions = [heading for heading in headings if heading.field == "version"]

    def is_entry(heading: Heading) -> bool:
        if heading.separator == "colon":
            return False
        # On a cover page, "Version  2" above "Pages  3" looks like two entries. But a real entry
        # would point to a later Version heading, so the last such heading is not an entry.
        if versions and heading is versions[-1] and heading.value.isdecimal():
            return False
        line = lines[heading.start].text
        neighbours = (text_at(lines, heading.start - 1), text_at(lines, heading.body))
        if _PAGE_REFERENCE.search(line) and any(map(_PAGE_REFERENCE.search, neighbours)):
            return True
        if not heading.number or heading.style.marker != "1":  # It is not a numbered title.
            return False
        if CONTENTS_ENTRY.search(line):
            return True
        comes_again = last_starts[heading.number, heading.label.lower()] > heading.start
        return comes_again and any(re.match(r"\s*\d+\.[\d.]*\s+\w", text) for text in neighbours)

    return [heading for heading in headings if not is_entry(heading)]
