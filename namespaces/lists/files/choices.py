"""What a person can say of how to load a file, on the page or to the command."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Uses = Sequence[tuple[str, str]]  # a use, and the heading or "#number" of its column


class Choices(NamedTuple):
    sheet: str = ""
    encoding: str | None = None
    uses: Uses = ()
    guesses: bool = False  # columns get their likely uses, which only a preview can show
    keeps: bool = False  # every other column becomes one of the branch's own
    states: Mapping[str, str] = {}  # what each of the file's own words means, by its lower case
    not_states: Sequence[str] = ()  # the columns in which a word such as "reserved" is no state
    update: bool = False
    only_update: bool = False
    erases: bool = False  # in an update, a blank cell erases the old value
    allow_doubtful: bool = False
    reason: str = ""

    @property
    def may_update(self) -> bool:
        return self.update or self.only_update
