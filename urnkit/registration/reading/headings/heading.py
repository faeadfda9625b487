"""The Heading class: a line that could be a heading, and what its layout says about it.

A "section" is a heading with a place in the document's outline, such as "2.1. Syntax" or "##
Syntax". A "label" is one without, such as "Syntax:".
"""

from dataclasses import dataclass
from typing import NamedTuple

from urnkit.registration.template.heading_vocabulary import Topic

# Added to the code of an appendix's letter to number it, so that it sorts after every section.
APPENDIX_OFFSET = 100
NO_FENCE = -1


class HeadingStyle(NamedTuple):
    """How a heading is set. The headings of one template are nearly always set alike."""

    indent: int
    # "#" if Markdown or underlined, "1" if numbered, "-" if bulleted, "|" if in a table, or else ""
    marker: str
    level: int  # its depth in the document's outline, or 0 for a mere label
    bold: bool = False
    bullet: str = ""


@dataclass(frozen=True, slots=True)
class Heading:
    start: int  # index of its line
    body: int  # index of the first line after it
    label: str
    value: str  # what follows on the same line
    topic: Topic | None  # what the label means, if it is a known one
    is_exact: bool  # The label has the topic's standard wording.
    style: HeadingStyle
    separator: str  # "colon", "space" or ""
    number: tuple[int, ...]  # (2, 1) for "2.1.", or () if it has none
    fence: int  # index of the line that opens the code block around it, or NO_FENCE
    after_gap: bool  # The line above is blank, or only a divider.
    in_sentence: bool  # The line above seems to break off in the middle of a sentence.

    @property
    def field(self) -> str:
        return self.topic.field if self.topic else ""

    @property
    def level(self) -> int:
        return self.style.level
