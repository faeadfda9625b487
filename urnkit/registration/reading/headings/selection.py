"""Pick a template's real headings from the lines that only look like headings.

A field's text may have a line such as "Version: the edition of the map". But an author lays out
nearly all real headings in the same way, which is their `Habit`. For each topic, such as Version or
Purpose, this module keeps the line that fits the habit best. For example:

  Version: 1                            chosen for Version
  Syntax:                               chosen for Syntax
     Version: the edition of the map    indented unlike the others, so it is part of Syntax

The author's extra headings between the fields, such as "Contact:", are added last as "asides".

A Heading has a `label` (its words) and a `value` (the rest of its line). `is_exact` means that it
has the standard wording, `after_gap` that a blank line is above it, and `in_sentence` that the line
above breaks off in mid-sentence. The "head" fields are the NID, the version and the date.
"""

from itertools import pairwise

from urnkit.registration.formats.source import SourceLine
from urnkit.registration.template.fields import LABELS
from urnkit.registration.template.heading_vocabulary import (
    HEAD_FIELDS,
    NID,
    REGISTRATION,
    HeadingRole,
    Topic,
)

from .asides import with_asides
from .habit import Habit, is_old_style
from .heading import Heading

_ORDER = {field: position for position, field in enumerate(LABELS)}


def choose_headings(
    window: list[Heading], anchor: Heading, lines: list[SourceLine]
) -> tuple[list[Heading], list[Heading]]:
    """Return the real headings in order, and the repeats.

    `window` holds the possible headings in the template's part of the document. `anchor` is the one
    at which the template was found, usually the NID's.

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
        if heading is anchor or (heading.topic is not NID and _may_be_heading(heading, habit))
    ]
    candidates = _without_subheadings(candidates, anchor)
    best = _best_for_each_topic(candidates, habit)
    field_headings = [heading for heading in candidates if heading is best[heading.topic]]
    repeats = [
        heading
        for heading in candidates
        if heading is not best[heading.topic]
        and heading.start > field_headings[0].start
        and heading.is_exact
        and _layout_score(heading, habit) >= _layout_score(best[heading.topic], habit)
    ]
    return list(with_asides(window, field_headings, habit, lines)), repeats


def _may_be_heading(heading: Heading, habit: Habit) -> bool:
    """Whether the line can be a heading of this template at all.

    A "section", such as "2.1. Syntax", has a `level` in the outline, and a bare label has none. A
    style's `marker` is "-" for a bullet, "|" for a table's row, and "" for a line with no markup.
    """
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
    is_old = _is_from_rfc_3406(heading)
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


def _is_from_rfc_3406(heading: Heading) -> bool:
    """Whether a heading belongs to the old style of template, which RFC 8141 replaced."""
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
            heading.field
            for heading in candidates
            if _is_from_rfc_3406(heading) and heading.is_exact
        }

    def is_subheading(heading: Heading) -> bool:
        if _is_from_rfc_3406(heading):
            return False
        if has_registration and heading.field in ("version", "date"):
            return True  # Both stand under "Registration Information".
        # A loosely worded label is a subheading if an old heading already leads to its field.
        return heading.field in old_fields and not heading.is_exact

    return [heading for heading in candidates if not is_subheading(heading)]


def _best_for_each_topic(candidates: list[Heading], habit: Habit) -> dict[Topic | None, Heading]:
    """Return the heading with the highest score for each topic. The first wins a tie."""
    best: dict[Topic | None, Heading] = {}
    best_scores: dict[Topic | None, int] = {}
    for position, heading in enumerate(candidates):
        score = _layout_score(heading, habit) + _order_score(candidates, position)
        if heading.topic not in best or score > best_scores[heading.topic]:
            best[heading.topic] = heading
            best_scores[heading.topic] = score
    return best


def _layout_score(heading: Heading, habit: Habit) -> int:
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
