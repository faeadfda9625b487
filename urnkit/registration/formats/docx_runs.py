"""Read the text within a paragraph of a Word document, for docx.py.

In the XML, `p` is a paragraph, `r` a *run* of text in one format, and `t` the text itself. A name
that ends in `Pr` holds properties. `sdt` is a *content control*, which is a box to fill in a form.

A *field* here is Word's own kind: a piece of text that an instruction produces, such as a link.
It is written as one `fldSimple` element, or else as this sequence:

  fldChar "begin", instrText 'HYPERLINK "https://example.org/"', the visible text, fldChar "end"

The XML is parsed as a stream, so each element's content can be read only once, in order.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from .docx_styles import PLAIN, Properties, WordStyles, read_properties
from .elements import Element
from .line_writer import address_after
from .source import SourceText
from .word_processors import HIDDEN_TEXT, is_prompt, joined

_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Elements that are skipped: properties, tracked deletions, and the second copy of a text box that
# Word stores for older programs.
NOT_TEXT = {"pPr", "rPr", "tblPr", "tcPr", "trPr", "sectPr", "del", "moveFrom", "Fallback"}
# A run, and the elements that contain runs. These are read even in hidden text, because a run's
# own properties can make it visible again.
_MAY_HOLD_VISIBLE_TEXT = ("r", "hyperlink", "ins", "smartTag", "fldSimple")
# A field's instruction such as: HYPERLINK "https://example.org/" \l "anchor"
_LINK_FIELD = re.compile(r'\s*HYPERLINK\s+"?(?!\\)([^"\s]+)"?(?:.*\\l\s+"([^"]*)")?', re.I)
LONGEST_ADDRESS = 2000


def content_of(parent: Element) -> Iterator[Element]:
    """Yield the children. A content control gives its content, or nothing if it is unfilled."""
    for child in parent.children():
        if child.name in ("sdt", "customXml", "sdtContent"):
            yield from content_of(child)
        elif child.name == "sdtPr":
            if any(child.children("showingPlcHdr")):
                # The control shows only a placeholder, such as "Click here". Use up the rest of
                # its content, so that none is yielded.
                for _ in parent:
                    pass
        else:
            yield child


@dataclass
class _OpenField:
    """A field whose end is still to come. Word writes many links as HYPERLINK fields."""

    instruction: str = ""
    text: str = ""


def _address_in(instruction: str) -> str:
    """Return the URL in a field's instruction, with any anchor, or "" if it is not a link."""
    link = _LINK_FIELD.match(instruction)
    return "#".join(filter(None, link.groups())) if link else ""


class RunReader:
    """Reads paragraphs' text. Warnings for the author are added to `source`."""

    def __init__(self, styles: WordStyles, source: SourceText) -> None:
        self.styles = styles
        self.source = source
        # The URL of each link, by its id. docx.py sets this for each XML file that it reads.
        self.link_targets: dict[str, str] = {}
        self._open_field: _OpenField | None = None
        self._is_in_link = False  # A link inside another link is read as ordinary text.

    def read(self, elements: Iterator[Element], properties: Properties) -> Iterator[str]:
        """Yield the pieces of text inside a paragraph, leaving out what is hidden or deleted.

        `properties` are the paragraph's. A run's own properties (`rPr`) come before its text, and
        override them if they say whether the run is hidden.
        """
        is_hidden = properties.is_hidden
        for child in elements:
            name = child.name
            if name == "rPr":
                own = self.styles.resolve(read_properties(child))
                if own.is_hidden is not None:
                    is_hidden = own.is_hidden
            elif name in ("fldChar", "instrText"):
                yield self._field_step(child)
            elif is_hidden and name not in _MAY_HOLD_VISIBLE_TEXT:
                if name == "t":
                    self.source.left_out(HIDDEN_TEXT)  # Warn the author.
            elif name == "t":
                yield from self._read_text(child)
            elif name in _CHARACTERS:
                yield _CHARACTERS[name]
            elif name in ("hyperlink", "fldSimple") and not self._is_in_link:
                yield from self._read_link(child, properties)
            elif name == "p":  # in a text box
                yield "\n"
                yield from self.read(content_of(child), PLAIN)
                yield "\n"
            elif name == "pPr":  # the properties of a paragraph in a text box
                properties = self.styles.resolve(read_properties(child))
            elif name not in NOT_TEXT:
                yield from self.read(content_of(child), properties)

    def _read_text(self, element: Element) -> Iterator[str]:
        """Yield the text of a `t` element, unless it is Word's prompt in an unfilled form."""
        for text in element:
            if isinstance(text, str) and not is_prompt(text):
                if self._open_field:  # Keep it, to see later whether it shows the link's URL.
                    self._open_field.text = (self._open_field.text + text)[-LONGEST_ADDRESS:]
                yield text

    def _read_link(self, element: Element, properties: Properties) -> Iterator[str]:
        """Yield a link's text, and then its address.

        A `fldSimple` element has the address in its instruction, and a `hyperlink` refers to it by
        id.
        """
        address = _address_in(element.get("instr")[:LONGEST_ADDRESS])
        if target := self.link_targets.get(element.get("id")):
            address = "#".join(filter(None, [target, element.get("anchor")]))
        self._is_in_link = True
        text = joined(self.read(content_of(element), properties))
        self._is_in_link = False
        yield text
        if text:
            yield address_after(text, address)

    def _field_step(self, element: Element) -> str:
        """Handle the start, the instruction or the end of a field, and return the text to write.

        That text is the address at the end of a link, and otherwise "".
        """
        field = self._open_field
        step = element.get("fldCharType")
        if step == "begin":
            self._open_field = _OpenField()
        elif field and element.name == "instrText":
            field.instruction = (field.instruction + element.short_text())[:LONGEST_ADDRESS]
        elif field and step == "end":
            self._open_field = None
            return address_after(field.text, _address_in(field.instruction)) if field.text else ""
        return ""
