"""Read one cell of an .ods file, which stores both its value and the text that it shows.

The `cell`, `style` and `paragraph` arguments are lxml elements. `Element.from_tag` wraps one for
the odfdo library, which decodes its value or its text.

A cell that cannot be trusted is returned as a MarkedCell with a "fault", which is an error code and
a message for its row.
"""

import datetime
import re
from typing import Any

from lxml import etree
from odfdo import Element

from .cells import LONGEST_LINE, STRUCK, MarkedCell, marked
from .number_formats import shown
from .workbooks import error_cell, formula_cell, refuse_as_no_list

# XML namespaces, in the form that lxml puts before a tag or an attribute.
OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_NUMBER = "{urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0}"
_LIBREOFFICE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_HREF = "{http://www.w3.org/1999/xlink}href"

# A date's style is translated into an .xlsx format, so that `shown` can handle both kinds of file.
# These are the style's elements, with the .xlsx code for each.
_DATE_CODES = {
    "year": "yyyy",
    "month": "mm",
    "day": "dd",
    "hours": "hh",
    "minutes": "mm",
    "seconds": "ss",
    "quarter": "Q",
    "week-of-year": "WW",
}
_SCIENTIFIC = re.compile(r"-?[0-9][.,]?[0-9]*E[+-][0-9]+")  # such as 9.78E+12
_HIDDEN_BY_FORMAT = (
    "cell-format",
    "Its format hides its value. Give it another format, or empty the cell.",
)


class Styles:
    """Which sheets are hidden, which cells are struck through, and how much of a date is shown."""

    def __init__(self) -> None:
        self.of_hidden_sheets: set[str] = set()  # names of the styles that hide a sheet
        self._date_formats: dict[str, str] = {}  # by the name of a date's style
        # For each cell style: the names of its data style (a number or date format) and its parent.
        self._cell_styles: dict[str, tuple[str | None, str | None]] = {}
        self._struck: set[str] = set()  # names of the styles that strike text through

    def add(self, style: Any) -> None:
        """Remember a style, if it formats a date, applies to a cell or text, or hides a sheet."""
        name = style.get(f"{STYLE}name")
        if style.tag == f"{_NUMBER}date-style":
            self._date_formats[name] = "".join(map(_date_code, style))
        elif style.get(f"{STYLE}family") in ("table-cell", "text"):
            parent = style.get(f"{STYLE}parent-style-name")
            self._cell_styles[name] = style.get(f"{STYLE}data-style-name"), parent
            # The attribute is "none", or a kind of line such as "solid". A style that does not set
            # the attribute is struck through if its parent is.
            strikes = {child.get(f"{STYLE}text-line-through-style") for child in style} - {None}
            is_struck = (strikes != {"none"}) if strikes else (parent in self._struck)
            if is_struck:
                self._struck.add(name)
        elif any(child.get(f"{TABLE}display") == "false" for child in style):
            self.of_hidden_sheets.add(name)

    def is_struck(self, style_name: str | None) -> bool:
        return style_name in self._struck

    def date_format(self, cell_style: str | None) -> str:
        """Return the format of a cell's date, as .xlsx would write it."""
        # Go up through the style's parents. The limit stops a circle of styles.
        for _ in range(10):
            data_style, cell_style = self._cell_styles.get(cell_style or "", (None, None))
            if data_style in self._date_formats:
                return self._date_formats[data_style or ""]
        return "yyyy-mm-dd hh:mm:ss"


def _date_code(part: Any) -> str:
    """Return the .xlsx code for one part of a date's style. Literal text goes in quotes."""
    if part.tag == f"{_NUMBER}text":
        return '"{}"'.format((part.text or "").replace('"', "'"))
    return _DATE_CODES.get(part.tag.removeprefix(_NUMBER), "")


def cell_text(cell: Any, styles: Styles, style_name: str | None) -> str:
    """Return what a cell shows, with its link or its fault."""
    # Only the cell's direct children are shown. The paragraphs of a comment are nested deeper.
    paragraphs = list(cell.iterchildren(f"{_TEXT}p", f"{_TEXT}h"))
    # Links and spans are read first, since `_paragraph_text` removes elements.
    links = [a.get(_HREF, "") for paragraph in paragraphs for a in paragraph.iter(f"{_TEXT}a")]
    spans = (span for paragraph in paragraphs for span in paragraph.iter(f"{_TEXT}span"))
    has_struck_part = any(styles.is_struck(span.get(f"{_TEXT}style-name")) for span in spans)
    text = "\n".join(map(_paragraph_text, paragraphs))

    kind = cell.get(f"{OFFICE}value-type")
    if "error" in (kind, cell.get(f"{_LIBREOFFICE}value-type")):
        return error_cell(text or "#N/A")
    # The shown text is normally used. In these four cases, the cell's value is used instead.
    if kind == "date" and paragraphs and not text.strip():  # The format hides the date.
        text = _value_without_text(cell, is_hidden_by_format=True)
    elif kind == "date":  # Any other date is rewritten as ISO 8601.
        value: datetime.date = Element.from_tag(cell).value  # type: ignore[attr-defined]
        text = shown(value, styles.date_format(style_name))
    elif kind == "float" and _SCIENTIFIC.fullmatch(text):  # The text has lost digits.
        text = shown(float(cell.get(f"{OFFICE}value")), "General")
    elif kind and not text:  # There is a value, but no text.
        text = _value_without_text(cell, is_hidden_by_format=bool(paragraphs))

    formula = cell.get(f"{TABLE}formula")  # such as "of:=A1"
    if formula is not None:
        # None means that the file stores no result for the formula.
        result = text if kind or paragraphs else None
        text = formula_cell(formula.partition("=")[2], result)
    if text and (has_struck_part or styles.is_struck(style_name)):
        text = marked(text, fault=STRUCK)
    # Drop links to places within the workbook, such as "#Sheet2", which are not URLs.
    links = [link for link in links if not link.startswith("#")]
    return marked(text, link=links[0]) if links and text else text


def _paragraph_text(paragraph: Any) -> str:
    # Nearly every paragraph has no child elements. Read those directly, which is ten times as fast.
    if not len(paragraph):
        return paragraph.text or ""
    # <text:s text:c="9"/> stands for nine spaces, so a short file can hold a huge text.
    spaces = sum(int(run.get(f"{_TEXT}c", 1)) for run in paragraph.iter(f"{_TEXT}s"))
    if spaces > LONGEST_LINE:
        refuse_as_no_list()
    # odfdo would write a link as Markdown, and a comment as part of the text.
    etree.strip_elements(paragraph, f"{OFFICE}annotation", with_tail=False)
    etree.strip_tags(paragraph, f"{_TEXT}a")
    return Element.from_tag(paragraph).inner_text


def _value_without_text(cell: Any, is_hidden_by_format: bool) -> str:
    """Return the value of a cell that shows no text.

    A cell with an empty paragraph `is_hidden_by_format`. That is a fault, unless the value is zero
    or false. A cell with no paragraph comes from a program that stores no texts, so its value is
    used.
    """
    value = Element.from_tag(cell).value  # type: ignore[attr-defined]
    if value is None or value == "":
        return ""
    if is_hidden_by_format:
        return MarkedCell(str(value), fault=_HIDDEN_BY_FORMAT) if value else ""
    return str(value).upper() if isinstance(value, bool) else str(value)
