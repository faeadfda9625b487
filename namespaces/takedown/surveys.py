"""The result of searching the database for a passage, which is called a survey.

A "place" is a column of one row that holds the passage or a look-alike (a near match). A survey has
a `PreviewLine` for each place that it lists, and is stored as JSON with the job that made it.
"""

from dataclasses import dataclass, field
from typing import Any, Self

from .listing import PreviewLine


@dataclass
class PreviewLines:
    """The places of one kind that are listed, and how many there are in all."""

    listed: list[PreviewLine] = field(default_factory=list)
    count: int = 0

    @property
    def unlisted(self) -> int:
        return self.count - len(self.listed)


@dataclass
class Survey:
    """All that one search has found."""

    places: PreviewLines = field(default_factory=PreviewLines)  # matches that can be redacted
    staying: PreviewLines = field(default_factory=PreviewLines)  # matches that cannot
    look_alikes: PreviewLines = field(default_factory=PreviewLines)  # the closest first

    @property
    def holds_the_passage(self) -> bool:
        return bool(self.places.count or self.staying.count)

    @property
    def is_empty(self) -> bool:
        return not self.holds_the_passage and not self.look_alikes.count

    def without_excerpts(self) -> "Survey":
        """Return a copy that can be kept after the takedown, since it quotes nothing."""
        kinds = {}
        for kind, lines in vars(self).items():  # "places", "staying" and "look_alikes"
            bare = [line._replace(target=[], excerpts=[]) for line in lines.listed]
            kinds[kind] = PreviewLines(bare, lines.count)
        return Survey(**kinds)

    def as_data(self) -> dict[str, Any]:
        return {kind: [lines.listed, lines.count] for kind, lines in vars(self).items()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        kinds = {}
        for kind, (listed, count) in data.items():
            kinds[kind] = PreviewLines([PreviewLine(*values) for values in listed], count)
        return cls(**kinds)
