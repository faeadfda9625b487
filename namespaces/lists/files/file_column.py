"""A column of a file, and its "use": the field of a name that the column fills.

A use is one of these:

    "urn", "url", "title", …     a field that every name has, from HEADINGS
    "own:Shelf mark"             an extra column that a branch declares, called its "own" column
    ""                           none, so the column is left out
"""

from collections.abc import Callable
from dataclasses import dataclass

from .likely_uses import likely_use

OWN = "own:"


@dataclass
class FileColumn:
    """One column of a file.

    `use` is the decision. `use_by_heading`, `guessed_use` and `use_if_kept` are candidates for it.
    For a column headed "Titel", those three are "", "title" and "own:Titel".
    """

    at: int  # its index among a row's cells, so `at + 1` is its position in this file
    # Its number as the user gives it, as in "#3". This equals `at + 1`, except in a file of bad
    # rows, where the two added columns are not counted.
    number: int
    heading: str
    samples: list[str]  # its non-blank cells in the first rows
    use: str = ""
    use_by_heading: str = ""  # "" unless the heading is built in or declared by a branch
    use_if_kept: str = ""  # its use if the user keeps it as an extra column
    is_chosen: bool = False  # a person gave it its use
    is_hidden: bool = False  # the sheet hides it, and nobody has chosen to use it anyway

    @property
    def is_dismissed(self) -> bool:
        """Whether a person chose to leave the column out."""
        return self.is_chosen and not self.use

    @property
    def guessed_use(self) -> str:
        return likely_use(self.heading, self.samples)

    def mostly_passes(self, test: Callable[[str], object]) -> bool:
        """Return whether there are samples, and at least half of them pass a test."""
        passed = sum(1 for sample in self.samples if test(sample))
        return passed > 0 and passed >= len(self.samples) / 2
