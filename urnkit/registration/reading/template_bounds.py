"""Find where each template of a document starts and ends."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from urnkit.registration.formats.source import Line, TooLarge
from urnkit.registration.template.heading_vocabulary import (
    HEAD_FIELDS,
    NID,
    REGISTRATION,
    HeadingRole,
    Topic,
)

from .headings.heading import Heading
from .headings.section_outline import closes, is_inside, parents
from .headings.selection import choose_headings, is_old_style

MOST_TEMPLATES = 500
_LOOKAHEAD = 3


@dataclass(frozen=True)
class Extent:
    """One template: its headings, and the index of the line before which it ends."""

    headings: list[Heading]
    end: int
    repeats: list[Heading]  # look like headings, but their topic has a better one

    @property
    def start(self) -> int:
        return self.headings[0].start

    @property
    def is_old_style(self) -> bool:
        return is_old_style(self.headings)


def check_templates(count: int) -> None:
    if count > MOST_TEMPLATES:
        raise TooLarge(f"has more than the limit of {MOST_TEMPLATES} templates")


class Locator:
    """Grows each template outwards from a seed, which is its NID's heading if it has one."""

    def __init__(self, lines: list[Line], headings: list[Heading], blocks: dict[int, int]) -> None:
        self.lines = lines
        self.headings = headings
        self.blocks = blocks
        self.parents = parents(headings)

    def fragment(self) -> list[Extent]:
        """Return a few sections that make no whole template, if one has a clear heading."""
        seeds = chain(filter(_is_unmistakable, self.headings), filter(_is_set_apart, self.headings))
        seed = next(seeds, None)
        if seed is None:
            return []
        window = [each for each in self.headings if each.fence == seed.fence]
        chosen, repeats = choose_headings(window, seed, self.lines)
        return [Extent(chosen, self.blocks.get(seed.fence, len(self.lines)), repeats)]

    def extents(self) -> list[Extent]:
        for with_nid in (True, False):
            if found := list(islice(self._from_seeds(with_nid), MOST_TEMPLATES + 1)):
                check_templates(len(found))
                return found
        return []

    def _from_seeds(self, with_nid: bool) -> Iterator[Extent]:
        floor = resume = 0
        for index, seed in enumerate(self.headings):
            is_seed = seed.topic is NID if with_nid else seed.is_exact and _names_field(seed)
            if index < resume or not is_seed:
                continue
            first = self._first(index, floor)
            stop = self._stop(first, index)
            end = self.headings[stop].start if stop < len(self.headings) else len(self.lines)
            end = min(end, self.blocks.get(seed.fence, end))
            window = [h for h in self.headings[first:stop] if h.fence == seed.fence]
            chosen, repeats = choose_headings(window, seed, self.lines) if window[1:] else ([], [])
            if self._is_template(chosen, is_alone=self.parents[index] is None):
                yield self._trimmed(Extent(chosen, end, repeats), window, self.parents[index])
                floor = resume = stop
            elif with_nid:
                floor = index + 1
            else:
                floor = resume = stop

    def _first(self, index: int, floor: int) -> int:
        """Where the template starts, since fields may come before the NID."""
        seed, parent, first = self.headings[index], self.parents[index], index
        for earlier in range(index - 1, floor - 1, -1):
            heading = self.headings[earlier]
            if parent and heading.start <= parent.start:
                break
            if _names_field(heading) and (heading.style, heading.fence) == (seed.style, seed.fence):
                first = earlier
        return first

    def _stop(self, first: int, index: int) -> int:
        """The first heading that no longer belongs to the template."""
        seed, parent = self.headings[index], self.parents[index]
        lead = [h for h in self.headings[first:index] if _names_field(h) and h.style == seed.style]
        topics = {heading.topic for heading in (*lead, seed)}
        seen = {heading.field for heading in (*lead, seed)}
        for later in range(index + 1, len(self.headings)):
            heading = self.headings[later]
            if heading.start > self.blocks.get(seed.fence, len(self.lines)):
                return later
            if heading.fence != seed.fence:
                continue
            if heading.topic is NID and self._starts_another(later, seed, seen, bool(lead)):
                return self._before_lead(later, index, lead)
            if parent and closes(heading, parent):
                if _is_current(heading) and heading.field not in seen:
                    parent = self.parents[later]  # the remaining fields are sections of their own
                elif not self._goes_on(later, seed, topics):
                    return later
            if _names_field(heading) and (heading.level or not _is_deeper(heading, seed)):
                topics.add(heading.topic)
                seen.add(heading.field)
        return len(self.headings)

    def _following(self, index: int, count: int = _LOOKAHEAD) -> list[Heading]:
        later = (self.headings[i] for i in range(index + 1, min(index + 50, len(self.headings))))
        return list(islice(filter(_names_field, later), count))

    def _starts_another(self, index: int, seed: Heading, seen: set[str], has_lead: bool) -> bool:
        heading = self.headings[index]
        if len(seen) == 1:
            return True
        if _is_deeper(heading, seed) or heading.in_sentence:
            return False
        following = self._following(index)
        if not following:  # the NID may be each template's last field
            return heading.style == seed.style and has_lead
        # A glossary of a name's parts may list a NID, a version and a date; then new fields go on.
        beyond = next((h for h in self._following(index, 6) if h.field not in HEAD_FIELDS), None)
        if beyond and beyond.field not in seen and {"registrant", "syntax"} <= seen:
            return False
        return sum(h.field in seen for h in following) >= min(2, len(following))

    def _before_lead(self, stop: int, index: int, lead: list[Heading]) -> int:
        """Move the end back before any fields that the next template has ahead of its NID."""
        if not lead:
            return stop
        same = (i for i in range(stop - 1, index, -1) if self.headings[i].topic is lead[0].topic)
        earlier = next(same, stop)
        between = {h.field for h in self.headings[earlier:stop] if _names_field(h) and h.is_exact}
        return earlier if between <= {heading.field for heading in lead} else stop

    def _goes_on(self, index: int, seed: Heading, seen: set[Topic | None]) -> bool:
        """Whether more of the template follows what looks like the start of another section."""
        following = self._following(index)
        new = [h for h in following if h.is_exact and h.style == seed.style and h.topic not in seen]
        if not new or new[0] is not following[0]:
            return False
        # Where each field has a section to itself, the last one needs no other after it.
        title, label, _, next_label = (self.headings[index + step] for step in range(-2, 2))
        return len(new) >= 2 or bool(title.level and _names_field(label) and next_label is new[0])

    def _is_template(self, chosen: list[Heading], is_alone: bool) -> bool:
        topics = {heading.topic for heading in chosen if _names_field(heading)}
        exact = {heading.field for heading in chosen if _is_unmistakable(heading)}
        if NID in topics:
            return len(exact) >= (2 if is_alone else 3) or len(topics) >= 5
        if REGISTRATION in topics and len(topics) >= 2:
            return True
        # Any specification may have a Purpose, a Syntax and a Version.
        telling = exact & {"registrant", "security_and_privacy", "assignment"}
        return len(exact) >= 3 and bool(telling or is_old_style(chosen))

    def _trimmed(self, extent: Extent, window: list[Heading], parent: Heading | None) -> Extent:
        """End at a section after the last field that belongs to the document instead."""
        chosen = extent.headings
        last = next(heading for heading in reversed(chosen) if heading.topic)
        unplaced = {heading.start for heading in chosen if not heading.topic}
        own_section = None if last.level else self._markdown_section_above(chosen[0])
        for heading in window:
            if heading.start > last.start and own_section and closes(heading, own_section):
                kept = [h for h in chosen if h.start <= last.start]
                return Extent(kept, heading.start, extent.repeats)
            if heading.start > last.start and heading.level and not heading.topic:
                follows_label = not last.level and parent and is_inside(heading, parent)
                if heading.start in unplaced or (follows_label and heading.style.marker == "1"):
                    kept = [h for h in chosen if h.start <= last.start]
                    return Extent(kept, heading.start, extent.repeats)
        return extent

    def _markdown_section_above(self, heading: Heading) -> Heading | None:
        """Return the nearest Markdown heading above this one, which need not be its parent."""
        index = bisect_left(self.headings, heading.start, key=lambda each: each.start)
        nearby = reversed(self.headings[max(index - _LOOKAHEAD, 0) : index])
        return next((each for each in nearby if each.style.marker == "#"), None)


def _names_field(heading: Heading) -> bool:
    return heading.topic is not None and heading.topic.role is not HeadingRole.ASIDE


def _is_unmistakable(heading: Heading) -> bool:
    is_old = heading.topic is not None and heading.topic.role is HeadingRole.OLD
    return is_old or (_names_field(heading) and heading.is_exact)


def _is_set_apart(heading: Heading) -> bool:
    """Whether a line names a field in other words, and is laid out as only a heading would be."""
    is_label = heading.after_gap and (heading.separator == "colon" or not heading.value)
    return _names_field(heading) and heading.label[0].isupper() and bool(heading.level or is_label)


def _is_current(heading: Heading) -> bool:
    topic = heading.topic
    return heading.is_exact and topic is not None and topic.role is HeadingRole.CURRENT


def _is_deeper(heading: Heading, seed: Heading) -> bool:
    return heading.style.indent > seed.style.indent + 1 or is_inside(heading, seed)
