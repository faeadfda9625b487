"""Take the "Machine-Readable Rules" sections out of a document, before its fields are read.

Such a section ends a download from this site (see formats/rules_block.py). If it stayed, it would
be read as part of the last field. `split_rules` takes the sections out. Once the fields have been
read, each section's `add_to` parses its rules and attaches them to the template.
"""

from dataclasses import dataclass

from urnkit.grammar import Rules
from urnkit.registration.formats.rules_block import RULES_HEADING, read_rules
from urnkit.registration.formats.source import SourceLine
from urnkit.registration.template.text import indent_of

from .field_texts import Fields
from .outlined_text import body_text

_MOST_LINES = 5_000


@dataclass(frozen=True)
class RulesSection:
    lines: list[SourceLine]  # The first line is the heading.

    def add_to(self, fields: Fields) -> None:
        """Add these rules to the template that `fields` is building.

        If they cannot be read, warn the author, and keep their text in Additional Information.
        """
        try:
            fields.rules = self._parse(fields) or None  # An empty section gives no rules.
        except ValueError as error:
            number = self.lines[0].number
            message = f"The machine-readable rules cannot be read. {error}"
            fields.warn("rules-unreadable", "", message, number)
            fields.keep_unplaced(body_text(self.lines), number)

    def _parse(self, fields: Fields) -> Rules:
        if fields.rules:
            raise ValueError("The template already has such a section.")
        if len(self.lines) > _MOST_LINES:
            raise ValueError(f"They take more than {_MOST_LINES:,} lines.")
        return read_rules([line.text for line in self.lines[1:]])


def split_rules(lines: list[SourceLine]) -> tuple[list[SourceLine], list[RulesSection]]:
    """Return the document's other lines, and its sections of rules.

    A section starts at its heading, and ends before the next line of text that has no indent.
    """
    rest: list[SourceLine] = []
    sections: list[RulesSection] = []
    is_inside = False
    for line in lines:
        if line.text == RULES_HEADING:
            sections.append(RulesSection([]))
            is_inside = True
        elif is_inside and line.text and not indent_of(line.text):
            is_inside = False
        if is_inside:
            sections[-1].lines.append(line)
        else:
            rest.append(line)
    return rest, sections
