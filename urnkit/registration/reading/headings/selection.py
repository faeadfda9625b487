"""Tell a template's headings from body lines that only look like headings."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self, TypeVar

from urnkit.registration.formats.source import Line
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

from .heading import Heading, Style
from .section_outline import closes, is_inside

T = TypeVar("T")

_ORDER = {field: position for position, field in enumerate(LABELS)}
_CONTACT_DETAIL = re.compile(
    r"\b(?:name|(?:tele)?phone|tel|fax|web ?(?:site)?|url|title|role|affiliation|company)\b", re.I
)
_CARRIES_ON = re.compile(r"notes?(?: \d)?|nb|where|here|for example|that is|remarks?", re.I)


@dataclass(frozen=True)
class Habit:
    """How the author sets most headings."""

    style: Style
    seed_style: Style  # the first few fields are often labels, and the rest sections
    separator: str
    after_gap: bool
    stands_alone: bool
    is_old_style: bool

    @classmethod
    def of(cls, candidates: list[Heading], seed: Heading) -> Self:
        sample = [h for h in candidates if h.is_exact and not h.in_sentence] or [seed]
        # Each topic has one vote for a style, and the seed's style wins a near tie.
        votes = Counter(style for style, _ in dict.fromkeys((h.style, h.topic) for h in sample))
        votes[seed.style] = votes[seed.style] * 2 + 1
        style = max(votes, key=lambda style: votes[style])
        alike = [h for h in sample if h.style == style] or [seed]
        prose = [h for h in alike if h.field not in HEAD_FIELDS] or alike
        return cls(
            style=style,
            seed_style=seed.style,
            separator=_commonest(h.separator for h in prose),
            after_gap=_commonest(h.after_gap for h in prose),
            stands_alone=_commonest(not h.value for h in prose),
            is_old_style=is_old_style(h for h in candidates if h.style == style),
        )

    def matches(self, heading: Heading) -> bool:
        style = heading.style
        if style.marker == "1":  # "9." and "10." may be aligned on their right
            style = style._replace(indent=self.style.indent) if self._is_aligned(style) else style
        return style in (self.style, self.seed_style)

    def _is_aligned(self, style: Style) -> bool:
        return abs(style.indent - self.style.indent) == 1


def _commonest(values: Iterable[T]) -> T:
    return Counter(values).most_common(1)[0][0]


def is_old_style(headings: Iterable[Heading]) -> bool:
    """Whether these are the headings of RFC 3406's template rather than of Appendix A."""
    topics = {heading.topic for heading in headings if heading.topic}
    old = sum(topic.role is HeadingRole.OLD for topic in topics)
    return old > sum(t.role is HeadingRole.CURRENT and t.field not in HEAD_FIELDS for t in topics)


def choose_headings(
    window: list[Heading], seed: Heading, lines: list[Line]
) -> tuple[list[Heading], list[Heading]]:
    """The real headings in order, and the lines that repeat one of them just as convincingly."""
    candidates = [h for h in window if h.topic and h.topic.role is not HeadingRole.ASIDE]
    habit = Habit.of(candidates, seed)
    candidates = [h for h in candidates if h is seed or (h.topic is not NID and _fits(h, habit))]
    candidates = _without_subheadings(candidates, seed)

    best: dict[Topic | None, tuple[int, Heading]] = {}
    for position, heading in enumerate(candidates):
        score = _score(heading, habit) + _order_score(candidates, position)
        if heading.topic not in best or score > best[heading.topic][0]:
            best[heading.topic] = score, heading
    starts = {heading.start for _, heading in best.values()}
    fields = [heading for heading in candidates if heading.start in starts]
    repeats = [
        heading
        for heading in candidates
        if heading.start not in starts
        and heading.start > fields[0].start
        and heading.is_exact
        and _score(heading, habit) >= _score(best[heading.topic][1], habit)
    ]
    return list(_with_asides(window, fields, habit, lines)), repeats


def _fits(heading: Heading, habit: Habit) -> bool:
    """Whether the line can be a heading of this template at all."""
    style, is_head = heading.style, heading.field in HEAD_FIELDS
    is_plain_label = not style.marker and not style.bold
    is_formal = _is_formal(heading)
    if is_plain_label and _reads_as_prose(heading, habit):
        return False
    if habit.matches(heading):
        return True
    if style.marker in ("-", "|"):
        return is_head and bool(habit.style.level)
    if style.level:
        return style.indent <= habit.style.indent + 2 and (heading.is_exact or not heading.value)
    if habit.style.level:
        return is_head or (is_formal and heading.after_gap) or (style.bold and heading.is_exact)
    if style.indent <= habit.style.indent + 1:
        return True
    # Further in than its fellows: a slip of the author's only if it is unmistakable.
    is_old = heading.topic is not None and heading.topic.role is HeadingRole.OLD
    if is_old and habit.is_old_style:
        return heading.separator == "colon" and heading.after_gap
    return is_formal and heading.after_gap and not (is_old or habit.is_old_style)


def _is_formal(heading: Heading) -> bool:
    """The very words of the template, capitalised, with a colon, alone on their line."""
    is_alone = heading.separator == "colon" and not heading.value
    return is_alone and heading.is_exact and heading.label[0].isupper()


def _reads_as_prose(heading: Heading, habit: Habit) -> bool:
    """Whether an unmarked line is more likely part of a sentence that wrapped before it."""
    if heading.separator:
        is_usual = not habit.after_gap
    else:
        is_usual = not habit.separator and heading.is_exact and heading.label[0].isupper()
    if heading.in_sentence and not ((is_usual and habit.matches(heading)) or _is_formal(heading)):
        return True
    if heading.separator in (habit.separator, "colon"):
        return False
    if heading.label[0].islower():
        return True
    if heading.value:
        return heading.field not in HEAD_FIELDS
    return not (heading.after_gap or heading.is_exact)


def _without_subheadings(candidates: list[Heading], seed: Heading) -> list[Heading]:
    """Drop what only repeats a heading of RFC 3406's template in looser words."""
    candidates = [
        heading
        for heading, following in pairwise([*candidates, None])
        if heading and not (heading.topic is REGISTRATION and following is seed)
    ]
    old = {
        h.field for h in candidates if h.topic and h.topic.role is HeadingRole.OLD and h.is_exact
    }
    if not is_old_style(candidates):
        old.clear()
    inner = ("version", "date") if any(h.topic is REGISTRATION for h in candidates) else ()
    return [
        heading
        for heading in candidates
        if (heading.topic and heading.topic.role is HeadingRole.OLD)
        or not (heading.field in inner or (heading.field in old and not heading.is_exact))
    ]


def _score(heading: Heading, habit: Habit) -> int:
    is_head = heading.field in HEAD_FIELDS
    return (
        8 * habit.matches(heading)
        + 6 * (not heading.in_sentence)
        + 4 * heading.is_exact
        + 3 * (heading.separator == habit.separator or (is_head and heading.separator == "colon"))
        + 3 * (heading.after_gap or not habit.after_gap or is_head)
        + 2 * (is_head or (not heading.value) == habit.stands_alone)
        + 2 * heading.label[0].isupper()
    )


def _order_score(candidates: list[Heading], position: int) -> int:
    """Up to 4 for standing where Appendix A puts it, relative to its neighbours."""
    near = candidates[max(0, position - 1) : position + 2]
    steps = [_ORDER[b.field] - _ORDER[a.field] for a, b in pairwise(near)]
    return sum(2 if step == 1 else step >= 0 for step in steps) + (2 - len(steps))


def _with_asides(
    window: list[Heading], fields: list[Heading], habit: Habit, lines: list[Line]
) -> Iterator[Heading]:
    """Add the headings that belong to no template but stand level with this one's."""
    is_indented = all(_has_indented_body(heading, lines) for heading in fields)
    current: Heading | None = None
    to_come = fields[::-1]
    in_list = False  # a field has opened a list of its own, set just like the list of fields
    for heading in window:
        if to_come and heading is to_come[-1]:
            in_list = False
            yield (current := to_come.pop())
        elif current and heading.style.marker == "-" and (in_list or _is_led_in(heading, lines)):
            in_list = in_list or habit.matches(heading)
        elif current and _is_aside(heading, current, habit, is_indented):
            # A numbered section counts between its neighbours; an item of a list need not.
            limit = to_come[-1].number if to_come and heading.style.marker == "1" else ()
            if not limit or heading.number < limit:
                yield (current := heading)


def _is_led_in(heading: Heading, lines: list[Line]) -> bool:
    above = lines[max(0, heading.start - 2) : heading.start]
    return "".join(line.text for line in above).rstrip("*_").endswith(":")


def _has_indented_body(heading: Heading, lines: list[Line]) -> bool:
    if heading.value:
        return heading.field in HEAD_FIELDS or len(heading.value) < 40
    text = next((line.text for line in lines[heading.body : heading.body + 4] if line.text), "")
    return indent_of(text) > heading.style.indent


def _is_aside(heading: Heading, current: Heading, habit: Habit, is_indented: bool) -> bool:
    topic = heading.topic
    if topic and (topic.role is not HeadingRole.ASIDE or topic.field == current.field):
        return False
    if topic is NAME and current.field in HEAD_FIELDS:
        return True
    if current.field == "registrant" and not topic and _CONTACT_DETAIL.search(heading.label):
        return False
    if not heading.level and _CARRIES_ON.fullmatch(heading.label):
        return False
    if current.level:
        is_next = heading.style.marker == "#" or heading.level == current.level
        return is_next and closes(heading, current) and not is_inside(heading, current)
    if heading.in_sentence or topic in (EXAMPLES, FORMAL_SYNTAX) or heading.level:
        return False
    is_clear = heading.separator == "colon" or not habit.separator
    if topic is SCOPE and habit.is_old_style:
        is_near = heading.style.indent <= current.style.indent or not heading.value
        return habit.matches(heading) or (heading.after_gap and is_clear and is_near)
    if not (habit.matches(heading) and is_clear):
        return False
    if heading.style.marker in ("-", "|") or (is_indented and heading.after_gap):
        return True
    if topic is None:
        return False
    after_head = current.field in (*HEAD_FIELDS, "registrant")
    return after_head or (habit.is_old_style and not heading.value)
