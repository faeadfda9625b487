"""OutlinedText: a document's lines and headings, which all the steps of reading it share.

Positions are indexes into `lines`. A heading's `start` is the index of its own line, and `body` is
that of the next. Only a line's `number` counts the lines of the original file, and that is what
warnings cite.
"""

import re
from collections.abc import Sequence

from urnkit.registration.formats.markdown import without_markup
from urnkit.registration.formats.plain_text import is_ietf_document
from urnkit.registration.formats.source import Allowance, SourceLine, SourceText, expanded_length
from urnkit.registration.template.text import clean_text, indent_of

from .headings.dividers import is_divider
from .headings.heading import Heading


class OutlinedText:
    """Gives the text under a heading, and records which lines belong to a template."""

    def __init__(
        self,
        source: SourceText,
        lines: list[SourceLine],
        headings: list[Heading],
        allowance: Allowance,
    ) -> None:
        self.source = source
        self.lines = lines
        self.headings = headings  # every line that could be a heading
        self.allowance = allowance  # enforces the limits on an upload's size
        self.is_ietf = source.is_draft or is_ietf_document(lines)  # an RFC or an Internet-Draft
        self.in_template = bytearray(len(lines))  # one flag for each line

    def mark_in_template(self, span: range) -> None:
        self.in_template[span.start : span.stop] = b"\1" * len(span)

    def sections_outside(self) -> list[Heading]:
        """Return the titles of sections, such as "2. Notes", that are not in a template."""
        sections = (heading for heading in self.headings if heading.level)
        return [section for section in sections if not self.in_template[section.start]]

    def line_number(self, heading: Heading) -> int:
        return self.lines[heading.start].number

    def text_under(self, heading: Heading, stop: int) -> str:
        """Return the text of a heading's field, up to the line at index `stop`."""
        line = self.lines[heading.body - 1]
        # `value` is any text after the label on the heading's line. Find where it starts.
        column = len(line.text.expandtabs()) - len(heading.value)
        return self.field_text(self.lines[heading.body : stop], heading.value, max(column, 0))

    def field_text(self, lines: list[SourceLine], value: str = "", column: int = 0) -> str:
        """Return `body_text` without any Markdown, and count it towards the upload's size limit."""
        self.allowance.add_field_text(
            len(value) + sum(expanded_length(line.text) for line in lines)
        )
        text = body_text(lines, value, column)
        return without_markup(text) if self.source.is_markdown else text


def body_text(lines: Sequence[SourceLine], value: str = "", column: int = 0) -> str:
    """Return the text under a heading, without its common indent.

    `lines` are the lines below the heading. `value` is any text on the heading's own line, such as
    "Maps" in "Purpose: Maps", and `column` is where that starts.
    """
    texts = [line.text.expandtabs() for line in lines]
    # Drop blank lines and dividers at the end. A line of tildes may close a code block, and stays.
    while texts and (not texts[-1] or (is_divider(texts[-1]) and "~" not in texts[-1])):
        texts.pop()
    if value:
        margin = min([column, *(indent_of(text) for text in texts if text)])
        texts = [value, *(text[margin:] for text in texts)]
    return re.sub(r"\n{3,}", "\n\n", clean_text("\n".join(texts)))
