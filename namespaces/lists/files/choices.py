"""The options for loading a file, which a user sets on the upload page or with `import_names`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

# A column's "use" is the field of a name that it fills. Each pair has a use, and then a column's
# heading or number: [("urn", "ID"), ("title", "#3")]
Uses = Sequence[tuple[str, str]]


class Choices(NamedTuple):
    """How to read one file. An upload stores these as JSON, so do not rename a field."""

    sheet: str = ""  # the workbook's sheet to read, or "" to pick the likeliest
    encoding: str | None = None  # the text file's encoding, or None to detect it
    uses: Uses = ()
    # Guess the uses of columns with unknown headings. The upload page sets this, since its preview
    # lets the user check the guesses.
    guesses: bool = False
    keeps: bool = False  # columns that have no use are added to the branch as extra columns
    # What the file's own words for states mean, in lower case, such as {"obsolete": "withdrawn"}.
    states: Mapping[str, str] = {}
    # The columns in which a word such as "reserved" is ordinary text, and not a name's state.
    not_states: Sequence[str] = ()
    update: bool = False  # rows may change names that are recorded already
    only_update: bool = False  # as `update`, but no row may create a name
    erases: bool = False  # in an update, a blank cell erases the old value
    allow_doubtful: bool = False  # names that look like typing errors are accepted
    reason: str = ""  # for the history of each name
    # The reason for withdrawing each name whose row gives none. If this is empty, `reason` is used.
    withdrawal_reason: str = ""

    @property
    def may_update(self) -> bool:
        return self.update or self.only_update
