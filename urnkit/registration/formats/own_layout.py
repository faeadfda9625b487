"""Recognise and split a template in this site's own layout, which `write_template` produces.

That layout has the heading of every field, in the standard order and with no indent. All other text
is indented, so it cannot be mistaken for a heading, and a download is read back with no guessing:

  Namespace Identifier: sheets

  …

  Purpose:

     Names herbarium sheets.
"""

from collections.abc import Iterable
from typing import NamedTuple

from urnkit.registration.template.fields import LABELS, TEXT_FIELDS
from urnkit.registration.template.text import clean_text, plain_lines

from .line_writer import INDENT
from .rules_block import RULES_HEADING

TITLE_LEAD = "Namespace Registration for "


class _OwnSection(NamedTuple):
    """A field, the title or the machine-readable rules."""

    line_number: int  # of its heading
    body: list[str]  # its lines, which are still indented


def is_own_layout(text: str) -> bool:
    """Return whether a text is in exactly this site's layout."""
    # Only the headings matter here, so the indented lines are skipped.
    unindented = (line for line in plain_lines(text) if not line.startswith(INDENT))
    return _read_sections(unindented) is not None


def split_own_layout(text: str) -> dict[str, tuple[int, str]] | None:
    """Map each field's key to its line number and its text. Return None for any other layout.

    The keys "title" and "rules" are there too, if the text has a title or machine-readable rules.
    """
    sections = _read_sections(plain_lines(text))
    if sections is None:
        return None
    return {key: (number, clean_text("\n".join(body))) for key, (number, body) in sections.items()}


def _read_sections(lines: Iterable[str]) -> dict[str, _OwnSection] | None:
    """Return the sections by key, or None as soon as a line departs from the layout."""
    expected = iter(LABELS.items())  # such as ("nid", "Namespace Identifier"), in standard order
    sections: dict[str, _OwnSection] = {}
    body: list[str] | None = None  # the current section's lines; None before the first heading
    for number, line in enumerate(lines, start=1):
        if not line or line.startswith(INDENT):
            if body is not None:
                body.append(line)
            elif line:  # Indented text before the first heading is not in this layout.
                return None
            continue
        # A line with no indent must be the title, the rules' heading, or the next field's heading.
        if not sections and line.startswith(TITLE_LEAD):
            sections["title"] = _OwnSection(number, [line.removeprefix(TITLE_LEAD)])
            continue
        if line == RULES_HEADING and "rules" not in sections:
            body = []
            sections["rules"] = _OwnSection(number, body)
            continue
        key, label = next(expected, ("", ""))  # Both are empty if no more headings are expected.
        heading, colon, value = line.partition(":")
        is_next_heading = bool(key and colon) and heading == label
        if not is_next_heading or "rules" in sections:  # The rules come last.
            return None
        if value and key in TEXT_FIELDS:  # Prose starts on the line below its heading.
            return None
        body = [INDENT + value.strip()]
        sections[key] = _OwnSection(number, body)
    has_every_heading = next(expected, None) is None
    return sections if has_every_heading else None
