"""Convert the XML source of an RFC or Internet-Draft (xml2rfc version 2 or 3) to plain lines.

In that XML, `t` is a paragraph, `xref` a citation and `eref` a link. Included files and entities
are never fetched. They are noted instead, so that the author can be warned.

The lines are written to `out`, a LineWriter. Its `flow` adds running text, `gap` ends a paragraph,
and `term` makes a label such as "Purpose:".
"""

import re
from itertools import chain, islice

from .elements import Element
from .line_writer import INDENT, LineWriter
from .source import SourceText
from .table_writer import TableWriter

_SECTIONS = {"section", "note", "appendix"}
_BLOCKS = {"t", "blockquote", "aside", "figure", "preamble", "postamble", "dl"}
# Editors' comments, index entries, the bibliography, and what a formatter generates.
_NOT_TEXT = {"cref", "iref", "references", "boilerplate", "toc", "link", "svg"}
# An entity such as "&grammar;", which the parser has left in the text because it is not fetched.
_UNEXPANDED = re.compile(r"&[\w.-]{1,80};")
# The parts of a postal or e-mail address, each of which starts a new line.
_CONTACT_LINES = {"organization", "street", "city", "region", "code", "country", "postalLine"}
_CONTACT_LINES |= {"phone", "email", "uri"}


def xml2rfc_source(document: Element, out: LineWriter) -> SourceText:
    out.source.is_draft = True
    _Xml2rfcConverter(out).content(document)
    return out.finish()


class _Xml2rfcConverter:
    def __init__(self, out: LineWriter) -> None:
        self.out = out
        self.tables = TableWriter(out)
        self.depth = 0  # how many sections are open

    def content(self, parent: Element) -> None:
        """Write all the text and the elements inside an element."""
        for child in parent:
            if not isinstance(child, str):
                self._element(child, parent)
                continue
            self._note_entities(child)
            self.out.flow(child)

    def _note_entities(self, text: str) -> None:
        """Record the first entity in a text that was not expanded, with its line number."""
        if entity := _UNEXPANDED.search(text):
            line = self.out.place + text.count("\n", 0, entity.start())
            self.out.source.not_included(entity[0], line)

    def _element(self, element: Element, parent: Element) -> None:
        out = self.out
        name = element.name
        out.place = element.line  # so that warnings can cite the line of the XML file
        if name in _NOT_TEXT:
            return
        if name == "front":
            self._front(element)
        elif name in _SECTIONS or name == "abstract":
            self._section(element)
        elif name == "name" and parent.name in _SECTIONS:  # a section's title, in version 3
            with out.heading(self.depth):
                self.content(element)
        elif name in ("artwork", "sourcecode", "include"):
            self._artwork(element)
        elif name in ("list", "ul", "ol"):
            self._list(element)
        elif name == "dt":
            with out.term():
                self.content(element)
        elif name == "dd":
            with out.indented():
                self.content(element)
        elif name == "tr":
            self.tables.row(element.children("td", "th"), self.content)
        elif name in ("table", "texttable"):
            out.gap()
            with self.tables.table():
                if name == "table":
                    self.content(element)
                else:
                    self._text_table(element)
            out.gap()
        elif name in _BLOCKS:
            out.gap()
            self.content(element)
            out.gap()
        else:
            self._inline(element)

    def _inline(self, element: Element) -> None:
        out = self.out
        name = element.name
        if name in ("vspace", "br"):
            out.end_line()
            if element.get("blankLines", "0") != "0":
                out.gap()
        elif name in ("xref", "relref"):
            out.write(_cross_reference(element))
        elif name == "eref":
            with out.link(element.get("target")):
                self.content(element)
        else:
            if name in _CONTACT_LINES:
                out.end_line()
            out.write(element.get("fullname"))  # <contact> has a person's name in this attribute.
            self.content(element)

    def _front(self, front: Element) -> None:
        for child in front.children("title", "abstract", "note"):
            self.out.place = child.line
            if child.name == "title":
                self.out.source.title = child.short_text()
            else:
                self._section(child)

    def _section(self, section: Element) -> None:
        self.depth += 1
        # Version 2 has the title in an attribute. Without one, no heading is written here.
        with self.out.heading(self.depth):
            self.out.flow("Abstract" if section.name == "abstract" else section.get("title"))
        self.content(section)
        self.depth -= 1

    def _artwork(self, element: Element) -> None:
        """Write a block of code or a diagram. If its text is in another file, record that."""
        text = "".join(piece for piece in element if isinstance(piece, str))
        address = element.get("src") or element.get("href")
        if address and not text.strip():
            self.out.source.not_included(address, element.line)
        elif _UNEXPANDED.fullmatch(text.strip()):
            self._note_entities(text)
        self.out.verbatim(text)

    def _list(self, element: Element) -> None:
        out = self.out
        # Version 3 has <ul> and <ol>. Version 2 has <list>, whose style says how items are marked.
        # The default style there is "empty", which means no marks.
        style = element.get("style", "empty" if element.name == "list" else "")
        is_numbered = element.name == "ol" or style.startswith(("numbers", "letters", "format"))
        has_no_bullets = style in ("empty", "hanging") or element.get("empty") == "true"
        out.end_line()
        for number, item in enumerate(element.children("t", "li"), 1):
            out.place = item.line
            if term := item.get("hangText").strip():  # version 2's way to write a defined term
                with out.term():
                    out.write(term)
            elif has_no_bullets:
                out.gap()
            if has_no_bullets or term:
                marker = INDENT
            elif is_numbered:
                marker = f"({number}) "
            else:
                marker = "- "
            with out.indented(marker):
                self.content(item)
        out.gap()

    def _text_table(self, table: Element) -> None:
        """Write a table of xml2rfc version 2, which has no element for a row.

        It has a <ttcol> for each column, and then a flat list of cells, each of which is a <c>.
        """
        columns = 0
        children = table.children()
        for child in children:
            if child.name == "c":
                # This takes the row's other cells from the same iterator, so the loop skips them.
                rest_of_row = islice(children, max(columns - 1, 0))
                self.tables.row(chain([child], rest_of_row), self.content)
            else:
                if child.name == "ttcol":  # a column's heading
                    columns += 1
                self.content(child)
                self.out.end_line()


def _cross_reference(element: Element) -> str:
    """Return the text of an xref, such as "Section 2 of [RFC8141]"."""
    text = " ".join(element.short_text().split())
    target = element.get("target")
    # By convention a cited document has a name like "RFC8141", and a section one like "syntax".
    is_citation = target[:1].isupper()
    if text and not is_citation:
        return text
    section = f"Section {element.get('section')} of " if element.get("section") else ""
    return f"{text} {section}[{target}]".lstrip()
