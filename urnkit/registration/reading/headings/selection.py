"""Pick a template's real headings from the lines that only look like headings.

A field's text may have a line such as "Version: the edition of the map". But an author lays out
nearly all real headings in the same way. So this module learns the author's "habit", and keeps the
line that fits it best for each topic, such as Version or Purpose. For example:

  Version: 1                            chosen for Version
  Syntax:                               chosen for Syntax
     Version: the edition of the map    indented unlike the others, so it is part of Syntax

`choose_headings` drops the lines that cannot be headings (`_fits`), takes the best of the rest for
each topic (`_score`), and then adds the author's extra headings (`_with_asides`).

- The "anchor" is the heading at which the template was found, usually the NID's.
- An "aside" is an extra heading that the author added between the fields, such as "Contact:".
- A "section" has a `level` in the outline, like "2.1. Syntax". A bare label ("Syntax:") has none.
- The "head" fields are the NID, the version and the date.
- "Old" headings are those of RFC 3406's template, which RFC 8141's replaced.
- A style's `marker` is "#" for Markdown, "1" for a number, "-" for a bullet and "|" for a table.

A Heading has a `label` (its words) and a `value` (the rest of its line). `is_exact` means that it
has the standard wording, `after_gap` that a blank line is above it, and `in_sentence` that the line
above breaks off in mid-sentence. `start` and `body` are the indexes of its line and of the next.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self, TypeVar

from urnkit.registration.formats.source import SourceLine
from urnkit.registration.template.fields import LABELS
from urnkit.registration.template.heading_vocabulary import (
    EXAMPLES,
    FORMAL_SYNTAX,
    HEAD_FIELDS,
    NAME,
    NID,
    REGISTRATION,
    SCOPE,
    HeadingRole,
    Topic,
)
from urnkit.registration.template.text import indent_of

from .heading import Heading, HeadingStyle
from .section_outline import closes, is_inside

T = TypeVar("T")

_ORDER = {field: position for position, field in enumerate(LABELS)}
# Labels such as "Phone:" that are part of the Registrant field.
_CONTACT_DETAIL = re.compile(
    r"\b(?:name|(?:tele)?phone|tel|fax|web ?(?:site)?|url|title|role|affiliation|company)\b", re.I
)
# Labels such as "Note:" that carry on a field's text, and so are no aside.
_CONTINUES_FIELD = re.compile(r"notes?(?: \d)?|nb|where|here|for example|that is|remarks?", re.I)


@dataclass(frozen=True)
class Habit:
    """How the author lays out most headings."""

    style: HeadingStyle
    anchor_style: HeadingStyle  # It may differ: the head fields are often labels above sections.
    separator: str  # after the heading's words: "colon", "space" or ""
    after_gap: bool  # A blank line comes before each heading.
    stands_alone: bool  # Nothing follows a heading on its line.
    is_old_style: bool

    @classmethod
    def of(cls, candidates: list[Heading], anchor: Heading) -> Self:
        """Learn the habit from the surest candidates, or from the anchor if none is sure."""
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
        # "9." and "10." may be aligned on their right, and then their indents differ by one.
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


def choose_headings(
    window: list[Heading], anchor: Heading, lines: list[SourceLine]
) -> tuple[list[Heading], list[Heading]]:
    """Return the real headings in order, and the repeats. `window` holds the possible headings.

    A repeat is a second heading for the same topic that looks just as real as the chosen one. The
    caller warns the author about it.
    """
    candidates = [
        heading
        for heading in window
        if heading.topic and heading.topic.role is not HeadingRole.ASIDE
    ]
    habit = Habit.of(candidates, anchor)
    # The anchor always stays, and no other line may be taken for the NID's heading.
    candidates = [
        heading
        for heading in candidates
        if heading is anchor or (heading.topic is not NID and _fits(heading, habit))
    ]
    candidates = _without_subheadings(candidates, anchor)
    best = _best_for_each_topic(candidates, habit)
    fields = [heading for heading in candidates if heading is best[heading.topic]]
    repeats = [
        heading
        for heading in candidates
        if heading is not best[heading.topic]
        and heading.start > fields[0].start
        and heading.is_exact
        and _score(heading, habit) >= _score(best[heading.topic], habit)
    ]
    return list(_with_asides(window, fields, habit, lines)), repeats


def _best_for_each_topic(candidates: list[Heading], habit: Habit) -> dict[Topic | None, Heading]:
    """Return the heading with the highest score for each topic. The first wins a tie."""
    best: dict[Topic | None, Heading] = {}
    best_scores: dict[Topic | None, int] = {}
    for position, heading in enumerate(candidates):
        score = _score(heading, habit) + _order_score(candidates, position)
        if heading.topic not in best or score > best_scores[heading.topic]:
            best[heading.topic] = heading
            best_scores[heading.topic] = score
    return best


def _fits(heading: Heading, habit: Habit) -> bool:
    """Whether the line can be a heading of this template at all."""
    style = heading.style
    is_head = heading.field in HEAD_FIELDS
    is_plain_label = not style.marker and not style.bold
    is_textbook = _is_textbook_label(heading)
    if is_plain_label and _reads_as_prose(heading, habit):
        return False
    if habit.matches(heading):
        return True
    # The heading differs from the habit. Accept only the differences that real templates have.
    if style.marker in ("-", "|"):  # The NID, version and date in a list, above sections.
        return is_head and bool(habit.style.level)
    if style.level:  # a section among labels, or at another level
        return style.indent <= habit.style.indent + 2 and (heading.is_exact or not heading.value)
    if habit.style.level:  # a label among sections
        return is_head or (is_textbook and heading.after_gap) or (style.bold and heading.is_exact)
    if style.indent <= habit.style.indent + 1:
        return True
    # A label that is indented more than the others counts only if it is unmistakable.
    is_old = _is_old(heading)
    if is_old and habit.is_old_style:
        return heading.separator == "colon" and heading.after_gap
    return is_textbook and heading.after_gap and not (is_old or habit.is_old_style)


def _is_textbook_label(heading: Heading) -> bool:
    """Whether a label has the standard wording, a capital and a colon, and is alone on its line."""
    is_alone = heading.separator == "colon" and not heading.value
    return is_alone and heading.is_exact and heading.label[0].isupper()


def _reads_as_prose(heading: Heading, habit: Habit) -> bool:
    """Whether an unmarked line is more likely part of a sentence that wrapped before it."""
    if heading.in_sentence and not _may_follow_unfinished_line(heading, habit):
        return True
    if heading.separator in (habit.separator, "colon"):
        return False
    # From here on, the line has neither a colon nor the author's usual separator.
    if heading.label[0].islower():
        return True
    if heading.value:  # Only a head field is written like "Version 2".
        return heading.field not in HEAD_FIELDS
    return not (heading.after_gap or heading.is_exact)


def _may_follow_unfinished_line(heading: Heading, habit: Habit) -> bool:
    """Whether a line can be a heading although the line above breaks off in mid-sentence."""
    if _is_textbook_label(heading):
        return True
    if not habit.matches(heading):
        return False
    if heading.separator:  # Accept it only if this author puts no blank line above headings.
        return not habit.after_gap
    # The line has only words, such as "Purpose". The author must write headings in that way.
    return not habit.separator and heading.is_exact and heading.label[0].isupper()


def _is_old(heading: Heading) -> bool:
    return heading.topic is not None and heading.topic.role is HeadingRole.OLD


def _without_subheadings(candidates: list[Heading], anchor: Heading) -> list[Heading]:
    """Drop the labels that are only subheadings under one of RFC 3406's headings."""
    # Just above the anchor, "Registration Information" is the title of the whole template.
    candidates = [
        heading
        for heading, following in pairwise([*candidates, None])
        if heading and not (heading.topic is REGISTRATION and following is anchor)
    ]
    has_registration = any(heading.topic is REGISTRATION for heading in candidates)
    old_fields: set[str] = set()  # the fields that have one of RFC 3406's standard headings
    if is_old_style(candidates):
        old_fields = {
            heading.field for heading in candidates if _is_old(heading) and heading.is_exact
        }

    def is_subheading(heading: Heading) -> bool:
        if _is_old(heading):
            return False
        if has_registration and heading.field in ("version", "date"):
            return True  # Both stand under "Registration Information".
        # A loosely worded label is a subheading if an old heading already leads to its field.
        return heading.field in old_fields and not heading.is_exact

    return [heading for heading in candidates if not is_subheading(heading)]


def _score(heading: Heading, habit: Habit) -> int:
    """Return how much a line looks like this author's headings. Higher is better."""
    # The NID, version and date are often laid out more tightly, so they are judged leniently.
    is_head = heading.field in HEAD_FIELDS
    stands_alone = not heading.value
    score = 0
    if habit.matches(heading):
        score += 8
    if not heading.in_sentence:
        score += 6
    if heading.is_exact:
        score += 4
    if heading.separator == habit.separator or (is_head and heading.separator == "colon"):
        score += 3
    if is_head or heading.after_gap or not habit.after_gap:
        score += 3
    if is_head or stands_alone == habit.stands_alone:
        score += 2
    if heading.label[0].isupper():
        score += 2
    return score


def _order_score(candidates: list[Heading], position: int) -> int:
    """Return points for a heading that is in the standard order of fields with its neighbours.

    A neighbour gives 2 points if the two fields are consecutive, and 1 if they are only in order.
    """
    near = candidates[max(0, position - 1) : position + 2]
    score = 3 - len(near)  # one point for each side that has no neighbour
    for earlier, later in pairwise(near):
        step = _ORDER[later.field] - _ORDER[earlier.field]
        if step == 1:
            score += 2
        elif step >= 0:
            score += 1
    return score


def _with_asides(
    window: list[Heading], fields: list[Heading], habit: Habit, lines: list[SourceLine]
) -> Iterator[Heading]:
    """Yield the fields' headings in order, and between them any asides in the same style."""
    is_indented = all(_has_indented_body(heading, lines) for heading in fields)
    current: Heading | None = None  # the last heading that was yielded
    to_come = fields[::-1]  # The next field is the last in this list.
    # Where the fields are bullets, one field may have a bulleted list of its own, after a colon.
    # Its items look like headings, so they are skipped until the next field.
    in_list = False
    for heading in window:
        if to_come and heading is to_come[-1]:
            in_list = False
            current = to_come.pop()
            yield current
        elif current is None:  # The first field has not started yet.
            continue
        elif heading.style.marker == "-" and (in_list or _follows_colon(heading, lines)):
            if habit.matches(heading):
                in_list = True
        elif _is_aside(heading, current, habit, is_indented):
            # A numbered aside must have a lower number than the next field. Otherwise it is just
            # an item of a numbered list.
            next_number = to_come[-1].number if to_come and heading.style.marker == "1" else ()
            if not next_number or heading.number < next_number:
                current = heading
                yield current


def _follows_colon(heading: Heading, lines: list[SourceLine]) -> bool:
    """Return whether the text in the two lines above a heading ends in a colon."""
    above = lines[max(0, heading.start - 2) : heading.start]
    return "".join(line.text for line in above).rstrip("*_").endswith(":")


def _has_indented_body(heading: Heading, lines: list[SourceLine]) -> bool:
    """Return whether a field's text is indented below its heading. A short value counts too."""
    if heading.value:
        return heading.field in HEAD_FIELDS or len(heading.value) < 40
    text = next((line.text for line in lines[heading.body : heading.body + 4] if line.text), "")
    return indent_of(text) > heading.style.indent


def _is_aside(heading: Heading, current: Heading, habit: Habit, is_indented: bool) -> bool:
    """Whether a heading ends the text under `current`, and is not just a line of that text.

    `is_indented` says that this author indents the text under every field's heading. The heading's
    words are tested first, and then its layout. The first test that applies decides.
    """
    topic = heading.topic
    # A field's heading that was not chosen is just text. So is a subheading of the current field.
    if topic and (topic.role is not HeadingRole.ASIDE or topic.field == current.field):
        return False
    if topic is NAME and current.field in HEAD_FIELDS:  # "Namespace Name:" is no part of a value.
        return True
    if current.field == "registrant" and not topic and _CONTACT_DETAIL.search(heading.label):
        return False
    if not heading.level and _CONTINUES_FIELD.fullmatch(heading.label):
        return False
    if current.level:  # Only another section can end a section.
        may_be_sibling = heading.style.marker == "#" or heading.level == current.level
        return may_be_sibling and closes(heading, current) and not is_inside(heading, current)
    # From here on, `current` is a bare label. Examples and grammars stay in the text under it.
    if heading.in_sentence or topic in (EXAMPLES, FORMAL_SYNTAX) or heading.level:
        return False
    # A colon is required, unless this author puts nothing after a heading's words.
    is_punctuated = heading.separator == "colon" or not habit.separator
    if topic is SCOPE and habit.is_old_style:  # "Scope" is a real heading in RFC 3406's template.
        is_near = heading.style.indent <= current.style.indent or not heading.value
        return habit.matches(heading) or (heading.after_gap and is_punctuated and is_near)
    if not (habit.matches(heading) and is_punctuated):
        return False
    # A bullet, a table's row or an outdented line stands out from the field's text.
    if heading.style.marker in ("-", "|") or (is_indented and heading.after_gap):
        return True
    if topic is None:
        return False
    # The layout proves nothing here, so accept only a known aside, in a place where they are usual.
    after_head = current.field in (*HEAD_FIELDS, "registrant")
    return after_head or (habit.is_old_style and not heading.value)
