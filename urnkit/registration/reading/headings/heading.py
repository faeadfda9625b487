"""A line that could be a heading."""

from dataclasses import dataclass
from typing import NamedTuple

from urnkit.registration.template.heading_vocabulary import Topic

APPENDIX = 100  # appendices are numbered on from here, after every section


class Style(NamedTuple):
    """How a heading is set. The headings of one template are nearly always set alike."""

    indent: int
    marker: str  # "#", "1", "-" or "|" for Markdown or underlined, numbered, bulleted, in a table
    level: int  # its depth in the document's outline, or 0 for a mere label
    bold: bool = False
    bullet: str = ""


@dataclass(frozen=True, slots=True)
class Heading:
    start: int  # index of its line
    body: int  # index of the first line after it
    label: str
    value: str  # what follows on the same line
    topic: Topic | None
    is_exact: bool
    style: Style
    separator: str  # "colon", "space" or ""
    number: tuple[int, ...]
    fence: int  # index of the line that opens the code block around it, or -1
    after_gap: bool
    in_sentence: bool

    @property
    def field(self) -> str:
        return self.topic.field if self.topic else ""

    @property
    def level(self) -> int:
        return self.style.level
