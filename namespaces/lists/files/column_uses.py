"""The steps with which `layout` gives the columns of a file their uses. Each changes the columns.

A column's "use" is the field of a name that it fills, such as "title", or "" if it is left out. The
use of an extra column that a branch has declared is OWN and its heading, as in "own:Shelf mark".

A column also has a `use_if_kept`. That becomes its use if the user asks to keep the columns that
would be left out. For a column headed "Remark", it is "own:Remark".

`declared` has the headings of the branches' extra columns, as in {"shelf mark": "Shelf mark"}.
"""

from collections.abc import Mapping

from namespaces.models.name_fields import built_in_heading

from .file_column import OWN, FileColumn
from .likely_uses import is_address_heading
from .text_marks import HIDDEN, IGNORE, heading_and_use


def apply_headings(columns: list[FileColumn], declared: Mapping[str, str]) -> None:
    """Give each column the use that its heading names, and set its `use_if_kept`."""
    for column in columns:
        column.use = column.use_by_heading = _use_named(column.heading, declared)
    _set_uses_if_kept(columns, declared)
    _separate_repeated_own_columns(columns, declared)


def _use_named(heading: str, declared: Mapping[str, str]) -> str:
    """Return the use that a heading gives by itself, or ""."""
    if heading.casefold() in declared and not built_in_heading(heading):
        return OWN + declared[heading.casefold()]
    return built_in_heading(heading)


def _set_uses_if_kept(columns: list[FileColumn], declared: Mapping[str, str]) -> None:
    """Give each column a distinct `use_if_kept`.

    A heading that is built in, or that an earlier column has, gets the column's position in the
    file added. So a second "Note" in the fifth column becomes "own:Note (5)".
    """
    earlier_headings = set[str]()
    for column in columns:
        heading = declared.get(column.heading.casefold(), column.heading)
        if heading.casefold() in earlier_headings or built_in_heading(heading):
            heading = f"{heading} ({column.at + 1})"
        earlier_headings.add(heading.casefold())
        column.use_if_kept = OWN + heading


def _separate_repeated_own_columns(columns: list[FileColumn], declared: Mapping[str, str]) -> None:
    """Stop two columns with the same heading from filling the same extra column.

    If a branch declares "Note", the first column with that heading fills it. A second one, in
    the fifth position, is left out unless the branch declares "Note (5)" too.
    """
    for column in columns:
        if column.use.startswith(OWN) and column.use != column.use_if_kept:
            numbered_heading = column.use_if_kept.removeprefix(OWN)
            column.use = column.use_if_kept if numbered_heading.casefold() in declared else ""


def apply_marks(columns: list[FileColumn], header: list[str], declared: Mapping[str, str]) -> None:
    """Apply the uses that are marked in headings, as in "Name [use: title]"."""
    uses = {}
    for column in columns:
        _, mark = heading_and_use(header[column.at])
        if mark == HIDDEN:  # The column was hidden in the sheet that this file was copied from.
            column.is_hidden = True
        elif mark == IGNORE:
            uses[column.at] = ""
        elif mark and _use_named(mark, declared):
            uses[column.at] = _use_named(mark, declared)
        elif mark:  # The mark names a column that no branch has.
            column.use = ""
    apply_choices(columns, uses)


def apply_choices(columns: list[FileColumn], uses: Mapping[int, str]) -> None:
    """Apply chosen uses, given by the columns' indexes, as in {2: "title", 4: ""}.

    Any other column that had one of those uses is now left out.
    """
    given = set(uses.values()) - {"url"}  # Only addresses can have several columns.
    for column in columns:
        if column.at in uses:
            column.use = uses[column.at]
            column.is_chosen = True
            if column.use:  # The user wants the column, even if the sheet hides it.
                column.is_hidden = False
        elif column.use in given:
            column.use = ""


def apply_guesses(columns: list[FileColumn], urn_candidates: list[FileColumn]) -> None:
    """Guess the uses "title", "url" and "state", and give each to the first column that fits.

    Suppose that "Titel" and "Label" both look like titles. "Titel" comes first, so it gets
    "title". If the user has chosen to leave "Titel" out, "Label" still does not get "title",
    because rejecting one guess should not cause another.

    `urn_candidates` may turn out to hold the names, so they get no other use.
    """
    # Do not guess a use that a heading gives, or that a column already has. The exception is a
    # chosen "url", since there can be several columns of addresses.
    settled_uses = {column.use_by_heading for column in columns}
    settled_uses |= {column.use for column in columns if column.use != "url"}
    guessable = []
    for column in columns:
        may_hold_names = column.use == "urn" or column in urn_candidates
        if not (column.use_by_heading or column.is_hidden or may_hold_names):
            guessable.append(column)
    # Try headings such as "Link" first, so that they get "url" ahead of "Picture".
    guessable.sort(key=lambda column: not is_address_heading(column.heading))
    for column in guessable:
        guess = column.guessed_use
        if guess and guess not in settled_uses:
            settled_uses.add(guess)  # even if the user has overruled it, as for "Titel" above
            if not column.is_chosen:
                column.use = guess
