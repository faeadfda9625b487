"""Convert HTML to plain lines: a whole page, a fragment, or the HTML tables inside Markdown.

Whatever a browser would not show is left out. The lines are written to `out`, a LineWriter. Its
`flow` adds running text, `gap` ends a paragraph, and `place` is the current line of the file.
"""

import re
from collections.abc import Iterator

from urnkit.registration.template.text import plain_lines

from .elements import Element, document_element
from .html_tags import html_events
from .line_writer import LineWriter
from .source import Allowance, SourceText
from .table_writer import TableWriter

# The start of a whole page, after any comments: "<!doctype html", "<html", "<head" or "<body".
_PAGE = re.compile(
    r"(?>\s|<\?xml[^>]*+>|<!--.*?-->)*+<(?:!doctype html|html|head|body)\b", re.I | re.S
)
# These two match a tag or a comment at the very start of a text, and at its very end.
_FIRST_TAG = re.compile(r"\s*+<(?:!--|[a-z][a-z0-9]*+[\s/>])", re.I)
_LAST_TAG = re.compile(r"(?:</[a-z0-9]++|<[bh]r ?/?|--)>\s*+$", re.I)
# A tag that starts or ends a line in a browser.
_LINE_TAG = re.compile(r"</?(?:p|div|br|li|t[dhr]|d[dtl]|h[1-6]|pre|[ou]l|table)\b", re.I)
# A line of Markdown: a heading, a table's row, or one that starts in bold.
_MARKDOWN = re.compile(r"^(?:#{1,6} \w|\|.*\|$|\*\*\w)", re.M)
# The start of a table or a definition list inside Markdown.
_HTML_BLOCK = re.compile(r"^ {0,3}<(table|dl)\b", re.M | re.I)

# The content of these elements is left out.
_NOT_TEXT = {"script", "style", "template", "nav", "svg", "button", "select", "del", "noscript"}
# Elements that get a blank line around them, and elements that only get a line of their own.
_PARAGRAPHS = {"p", "blockquote", "section", "article", "figure", "address", "dl", "hr"}
_LINES = {"div", "caption", "figcaption", "header", "footer", "main", "summary", "legend", "body"}
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden|mso-hide\s*:\s*all", re.I)
_HEADINGS = {f"h{level}": level for level in range(1, 7)}


def is_html(text: str) -> bool:
    """Whether a text is HTML throughout, and not Markdown or plain text with a few tags."""
    if _PAGE.match(text[:4096]):
        return True
    if not _LINE_TAG.search(text):
        return False
    first_code = text.find("<pre")  # HTML may quote Markdown in <pre>, so search only up to there.
    if _MARKDOWN.search(text, 0, len(text) if first_code < 0 else first_code):
        return False
    if _FIRST_TAG.match(text) and _LAST_TAG.search(text[-200:]):
        return True
    lines = [line for line in text[:50_000].split("\n") if line.strip()]
    tagged_lines = [line for line in lines if _LINE_TAG.search(line)]
    return len(tagged_lines) > 0.8 * len(lines)


def html_source(text: str, allowance: Allowance) -> SourceText:
    """Convert a text that is all HTML. `allowance` enforces the limits on an upload's size."""
    out = LineWriter(allowance)
    _HtmlConverter(out, allowance).write(text, 1)
    return out.finish()


def has_html_blocks(text: str) -> bool:
    return _HTML_BLOCK.search(text) is not None


def html_blocks_source(text: str, allowance: Allowance) -> SourceText:
    """Convert the HTML tables and definition lists in a Markdown text, and copy its other lines."""
    out = LineWriter(allowance)
    out.source.is_markdown = True
    block: list[str] = []  # the lines so far of the HTML block that is open
    tag = ""  # "table" or "dl", whichever opened that block, or "" outside a block
    depth = 0  # how many of those tags are open
    is_fenced = False  # HTML in a fenced block of code is not converted.
    for number, line in enumerate(plain_lines(text), 1):
        if not tag:  # See whether this line opens a block.
            if line.lstrip().startswith(("```", "~~~")):
                is_fenced = not is_fenced
            if not is_fenced and (opening := _HTML_BLOCK.match(line)):
                tag = opening[1].lower()
        if not tag:  # It does not, so it is an ordinary line of Markdown.
            out.place = number  # the line of the file that the output comes from
            out.line(line)
            continue
        block.append(line)
        depth += line.lower().count(f"<{tag}") - line.lower().count(f"</{tag}")
        if depth <= 0:
            first_line = number + 1 - len(block)
            _HtmlConverter(out, allowance).write("\n".join(block), first_line)
            block = []
            tag = ""
            depth = 0
    for line in block:  # A block that was never closed is copied as ordinary text.
        out.place += 1
        out.line(line)
    return out.finish()


class _HtmlConverter:
    def __init__(self, out: LineWriter, allowance: Allowance) -> None:
        self.out = out
        self.tables = TableWriter(out)
        self.allowance = allowance

    def write(self, text: str, line: int) -> None:
        """Convert a piece of HTML that starts on this line of the file."""
        self.out.place = line
        self._content(document_element(html_events(text, line, self.allowance)))
        self.out.gap()

    def _content(self, parent: Element) -> None:
        for child in parent:
            if isinstance(child, str):
                self.out.flow(child)
            else:
                self._element(child)

    def _element(self, element: Element) -> None:
        out = self.out
        name = element.name
        out.place = element.line
        if _is_left_out(element):
            return
        if name == "title":
            # A page's title is often just the name of a site, so use it only if it is about URNs.
            title = element.short_text()
            out.source.title = title if re.search(r"\bURN|[Nn]amespace", title) else ""
        elif name == "br":
            out.write("\n")
        elif name in ("pre", "textarea"):
            out.verbatim("".join(self._raw(element)))
        elif name in _HEADINGS:
            with out.heading(_HEADINGS[name]):
                self._content(element)
        elif name in ("ul", "ol"):
            self._list(element)
        elif name == "dt":
            with out.term():
                self._content(element)
        elif name in ("dd", "li"):
            with out.indented("- " if name == "li" else "   "):
                self._content(element)
        elif name == "table":
            out.gap()
            with self.tables.table():
                self._content(element)
            out.gap()
        elif name == "tr":
            cells = (cell for cell in element.find("td", "th") if not _is_left_out(cell))
            self.tables.row(cells, self._content)
        elif name == "a":
            with out.link(element.get("href")):
                self._content(element)
        # Word and Outlook make a paragraph of every line, with a class such as "MsoNormal".
        elif name in _LINES or element.get("class").startswith("Mso"):
            out.end_line()
            self._content(element)
            out.end_line()
        elif name in _PARAGRAPHS:
            out.gap()
            self._content(element)
            out.gap()
        else:
            self._content(element)

    def _list(self, element: Element) -> None:
        self.out.end_line()
        number = 0
        for child in element:
            if isinstance(child, str):
                self.out.flow(child)
            elif child.name != "li" or _is_left_out(child):
                self._element(child)
            else:
                number += 1
                self.out.place = child.line
                with self.out.indented(f"({number}) " if element.name == "ol" else "- "):
                    self._content(child)

    def _raw(self, element: Element) -> Iterator[str]:
        """Yield the text inside an element with its white space intact."""
        for child in element:
            if isinstance(child, str):
                yield child
            elif child.name == "br":
                yield "\n"
            elif not _is_left_out(child):
                yield from self._raw(child)


def _is_left_out(element: Element) -> bool:
    """Return whether to leave an element out: it is hidden, or is only there for navigation."""
    attributes = element.attributes
    return element.name in _NOT_TEXT or bool(
        "hidden" in attributes
        or _HIDDEN.search(attributes.get("style", ""))
        # The "¶" links beside paragraphs and headings, and a table of contents.
        or attributes.get("class") in ("pilcrow", "headerlink", "toc")
    )
