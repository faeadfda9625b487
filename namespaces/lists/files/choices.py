"""The options for loading a file, which a user sets on the upload page or with `import_names`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

# Each pair is a use and its column, by heading or by number: [("urn", "ID"), ("title", "#3")]
Uses = Sequence[tuple[str, str]]


class Choices(NamedTuple):
    """An upload stores these as JSON, under the names of the fields."""

    sheet: str = ""
    encoding: str | None = None
    uses: Uses = ()
    guesses: bool = False  # columns get their likely uses, which only a preview can show
    keeps: bool = False  # every other column becomes one of the branch's own
    states: Mapping[str, str] = {}  # what each of the file's own words means, by its lower case
    not_states: Sequence[str] = ()  # the columns in which a word such as "reserved" is no state
    update: bool = False  # rows may change names that are recorded already
    only_update: bool = False  # as `update`, but no row may create a name
    erases: bool = False  # in an update, a blank cell erases the old value
    allow_doubtful: bool = False  # names that look like typing errors are accepted
    reason: str = ""  # for the history of each name
    withdrawal_reason: str = ""  # for each withdrawn name that has none, in place of `reason`

    @property
    def may_update(self) -> bool:
        return self.update or self.only_update
