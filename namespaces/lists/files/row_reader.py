"""Turn the cells of one row into the fields of a name, in the form that `names.writing` takes.

Under the header "urn, title, url", a row becomes {"urn": …, "title": …, "urls": […]}. A fault that
only the file shows, such as a hidden cell, raises BadRow. The values are validated later.

A column's "use" is the field that it fills, such as "title". The use of an extra column that a
branch has declared is OWN followed by its heading, as in "own:Shelf mark". Such values go under the
key "fields", as in {"urn": …, "fields": {"Shelf mark": "A 12"}}.

A cell is a string. A MarkedCell is a string that also has a hyperlink or a `fault`, which is an
error code and a message. The fault STRUCK means that the text is struck through.
"""

from typing import Any

from namespaces.models import Standing
from namespaces.names.writing.problems import BadRow, RowWarning
from urnkit.registration.template.text import quote_excerpt

from .cells import STRUCK, MarkedCell, is_link, urn_within
from .csv_export import unescape_formula
from .file_column import OWN
from .layout import Layout
from .state_words import state_meant
from .tables import FileTable
from .tidying import addresses_in, tidy_urn

_UNKNOWN_LETTER = (
    "A URN or an address has a letter beyond ASCII, and the file’s encoding is only a guess. Save "
    "the file as UTF-8."
)
MOST_UNKNOWN_STATES = 20  # This many unknown words are collected from the state column.
_STANDINGS = frozenset(Standing.values)  # "provisional" and "deprecated"


class RowReader:
    """Reads the rows of one table. `link_uses` are the uses of the columns that hold URLs."""

    def __init__(self, table: FileTable, layout: Layout, link_uses: set[str]) -> None:
        self._table = table
        self._width = layout.width
        self._link_uses = link_uses
        # In an update, a blank cell keeps the old value unless the user has asked to erase.
        self._skips_blanks = table.choices.may_update and not table.choices.erases
        # Only the used columns are visited for each row, as a header may have thousands of others.
        used = [column for column in layout.columns if column.use]
        self._used = [(column.at, column.use, column.heading, column.is_hidden) for column in used]
        self._state_heading = next((column.heading for column in used if column.use == "state"), "")
        self.has_state_column = bool(self._state_heading)
        # The words in the state column that have no known translation, for the user to explain.
        self.unknown_states: set[str] = set()

    def fields_in(self, cells: list[str], notes: list[RowWarning]) -> dict[str, Any]:
        """Return the fields that a row gives, or raise BadRow. Corrections are added to `notes`."""
        if len(cells) > self._width and "".join(cells[self._width :]).strip():
            raise BadRow(
                "too-many-cells",
                "The row has more cells than the header. Put quotation marks around a cell that "
                "holds the separator.",
            )
        given: dict[str, Any] = {}
        struck_heading = ""  # the heading of a cell that is struck through
        for at, use, heading, is_hidden in self._used:
            cell = cells[at] if at < len(cells) else ""
            if type(cell) is MarkedCell:
                if cell.fault == STRUCK:
                    struck_heading = heading
                cell = self._text_of_marked(cell, use, heading)
            text = cell.strip()
            if not text and (self._skips_blanks or is_hidden):
                continue
            if is_hidden:
                raise BadRow(
                    "column-hidden",
                    f"The column “{heading}” is hidden. Show it if it should be published, or "
                    "else leave it out.",
                )
            if self.has_unknown_letter(text, use):
                raise BadRow("encoding-unknown", _UNKNOWN_LETTER)
            if use == "url":
                given.setdefault("urls", []).extend(addresses_in(cell, notes))
            elif use in ("urn", "successor"):
                given[use] = tidy_urn(cell, notes)
            elif use.startswith(OWN):
                given.setdefault("fields", {})[use.removeprefix(OWN)] = unescape_formula(text)
            else:
                given[use] = unescape_formula(text)
        if self.has_state_column:
            given["state"] = self._translated_state(given.get("state", "").lower())
        if given.get("state", "").lower() in _STANDINGS and not given.get("standing"):
            # A file may give "deprecated" as a state. In this registry, such a name has the state
            # "assigned", and "deprecated" goes in a separate field, its standing.
            given["standing"] = given["state"]
            given["state"] = "assigned"
        if struck_heading and given.get("state", "").lower() != "withdrawn":
            code, message = STRUCK
            raise BadRow(code, f"See “{struck_heading}”. {message}")
        return given

    def _text_of_marked(self, cell: MarkedCell, use: str, heading: str) -> str:
        """Return what to read from a cell that has a link or a fault, or raise its fault as BadRow.

        In an extra column, a cell "See here" with a hyperlink is read as the URL alone if the
        column is one of links, and otherwise as "See here" followed by the URL.
        """
        if cell.fault and cell.fault != STRUCK:  # STRUCK is allowed on a withdrawn name.
            code, message = cell.fault
            # A code such as "cell-error" concerns one cell, and one such as "row-hidden" the row.
            is_of_cell = code.startswith("cell-")
            raise BadRow(code, f"See “{heading}”. {message}" if is_of_cell else message)
        if self.lacks_link(cell, use):
            raise BadRow(
                "link-formula",
                f"In “{heading}”, the formula {quote_excerpt('=' + cell.link_formula, 120)} works "
                "out a link, and a workbook stores only its label. Let the cell show the address "
                "itself, by leaving out the last argument of HYPERLINK.",
            )
        if use.startswith(OWN) and is_link(cell.link) and not is_link(cell):
            return cell.link if use in self._link_uses else f"{cell.strip()} {cell.link}"
        return cell

    def lacks_link(self, cell: MarkedCell, use: str) -> bool:
        """Return whether a cell's URL is needed but missing, because a formula computes it."""
        if not cell.link_formula or is_link(cell):
            return False
        return use in self._link_uses or (use in ("urn", "successor") and not urn_within(cell))

    def has_unknown_letter(self, cell: str, use: str) -> bool:
        """Return whether a wrong guess at the encoding would give another name or address."""
        if not self._table.is_encoding_guessed or cell.strip().isascii():
            return False
        return use in ("urn", "successor") or use in self._link_uses

    def _translated_state(self, word: str) -> str:
        """Return the state that a word in the state column means.

        A word with no known translation is also added to `unknown_states`.
        """
        translation = state_meant(self._state_heading, word)
        if translation is None and len(self.unknown_states) < MOST_UNKNOWN_STATES:
            self.unknown_states.add(word[:100])
        if translation == word:  # A state's own name, such as "reserved", cannot be redefined.
            return word
        users_translations = self._table.choices.states  # such as {"obsolete": "withdrawn"}
        if word in users_translations:
            return users_translations[word]
        if translation is not None:  # such as "assigned" for "aktiv"
            return translation
        return word  # Validation will refuse this unknown word.
