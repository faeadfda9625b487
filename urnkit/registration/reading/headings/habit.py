"""Learn an author's "habit": the way in which most of a template's headings are laid out.

A heading's `style` is its indent and its markup, and its `topic` is what its words mean. The
"anchor" is the heading at which the template was found, usually the NID's. The "head" fields are
the NID, the version and the date.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, TypeVar

from urnkit.registration.template.heading_vocabulary import HEAD_FIELDS, HeadingRole

from .heading import Heading, HeadingStyle

T = TypeVar("T")


@dataclass(frozen=True)
class Habit:
    """How the author lays out most headings."""

    style: HeadingStyle
    anchor_style: HeadingStyle  # It may differ: the head fields are often labels above sections.
    separator: str  # after the heading's words: "colon", "space" or ""
    after_gap: bool  # A blank line comes before each heading.
    stands_alone: bool  # Nothing follows a heading on its line.
    is_old_style: bool  # The headings are those of RFC 3406's older template.

    @classmethod
    def of(cls, candidates: list[Heading], anchor: Heading) -> Self:
        """Learn the habit from the surest candidates, or from the anchor if none is sure."""
        # A candidate is sure if it has the standard wording and does not continue a sentence.
        sample = [
            heading for heading in candidates if heading.is_exact and not heading.in_sentence
        ] or [anchor]
        # A style gets one vote for each topic that uses it. The votes for the anchor's style are
        # more than doubled, so another style wins only if it is far more common.
        ballots = dict.fromkeys((heading.style, heading.topic) for heading in sample)
        votes = Counter(style for style, _ in ballots)
        votes[anchor.style] = votes[anchor.style] * 2 + 1
        style = max(votes, key=lambda style: votes[style])
        alike = [heading for heading in sample if heading.style == style] or [anchor]
        # The head fields are often laid out more tightly, so the other fields show the habit best.
        prose = [heading for heading in alike if heading.field not in HEAD_FIELDS] or alike
        return cls(
            style=style,
            anchor_style=anchor.style,
            separator=_commonest(heading.separator for heading in prose),
            after_gap=_commonest(heading.after_gap for heading in prose),
            stands_alone=_commonest(not heading.value for heading in prose),
            is_old_style=is_old_style(heading for heading in candidates if heading.style == style),
        )

    def matches(self, heading: Heading) -> bool:
        """Return whether a heading has the author's usual style, or the anchor's style."""
        style = heading.style
        # The marker "1" means a numbered heading. "9." and "10." may be aligned on their right, and
        # then their indents differ by one.
        if style.marker == "1" and abs(style.indent - self.style.indent) == 1:
            style = style._replace(indent=self.style.indent)
        return style in (self.style, self.anchor_style)


def _commonest(values: Iterable[T]) -> T:
    return Counter(values).most_common(1)[0][0]


def is_old_style(headings: Iterable[Heading]) -> bool:
    """Whether these are the headings of RFC 3406's template rather than of RFC 8141's."""
    topics = {heading.topic for heading in headings if heading.topic}
    old = [topic for topic in topics if topic.role is HeadingRole.OLD]
    # Both templates have a NID, a version and a date, so those do not count.
    current = [
        topic
        for topic in topics
        if topic.role is HeadingRole.CURRENT and topic.field not in HEAD_FIELDS
    ]
    return len(old) > len(current)
