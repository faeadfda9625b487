"""The Heading class: a line that could be a heading, with the facts about its layout.

There are two kinds. A "section" is part of the document's outline, such as "2.1. Syntax" or
"## Syntax". A "label" is not part of the outline, such as "Syntax:".
"""

from dataclasses import dataclass
from typing import NamedTuple

from urnkit.registration.template.heading_vocabulary import HeadingRole, Topic

# Appendix A gets the number APPENDIX_OFFSET + ord("A"), so that it sorts after every section.
APPENDIX_OFFSET = 100
NO_FENCE = -1  # the value of `Heading.fence` for a line that is not in a ``` code block


class HeadingStyle(NamedTuple):
    """How a heading is laid out. The headings of one template nearly always share a style."""

    indent: int
    # "#" if Markdown or underlined, "1" if numbered, "-" if bulleted, "|" if in a table, or else ""
    marker: str
    level: int  # its depth in the document's outline, or 0 for a label
    bold: bool = False
    bullet: str = ""  # the bullet's own character, such as "*"


@dataclass(frozen=True, slots=True)
class Heading:
    start: int  # index of its line
    body: int  # index of the first line after it
    label: str  # its words, such as "Version" in "2.1. Version: 3"
    value: str  # what follows on the same line, such as "3"
    topic: Topic | None  # what those words mean, or None if they are not a known heading
    is_exact: bool  # The label has the topic's standard wording.
    style: HeadingStyle
    separator: str  # between label and value: "colon", "space" (a gap or a dash), or "" for none
    number: tuple[int, ...]  # (2, 1) for "2.1.", or () if it has none
    fence: int  # index of the line that opens the code block around it, or NO_FENCE
    after_gap: bool  # The line above is blank, or only a divider.
    in_sentence: bool  # The line above seems to break off in the middle of a sentence.

    @property
    def field(self) -> str:
        return self.topic.field if self.topic else ""

    @property
    def names_field(self) -> bool:
        """Whether it names a field, and is not unknown or an extra heading such as "Examples"."""
        return self.topic is not None and self.topic.role is not HeadingRole.ASIDE

    @property
    def level(self) -> int:
        return self.style.level
