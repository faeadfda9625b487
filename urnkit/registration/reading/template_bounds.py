"""Find where each template in a document starts and ends.

A document may hold several templates, or one among many other sections. The search starts at an
"anchor", which is the NID's heading if there is one. It goes back to take in fields that come
before the anchor, and forward until another template or another section of the document begins.
The real headings in that "window" are then chosen, and make a template if they name enough fields.

There are two kinds of index. `first`, `stop` and `index` count headings, so that a window is
`headings[first:stop]`. `start` and `end` count lines: a heading's `start` is the index of its line.

A heading's `topic` is what it means, such as a field of the template. It `is_exact` if it has the
standard wording. Its `level` is its depth in the outline, or 0 for a label such as "Syntax:". Its
`fence` is the index of the first line of any code block around it.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from urnkit.registration.formats.source import SourceLine, TooLarge
from urnkit.registration.template.heading_vocabulary import NID, REGISTRATION, HeadingRole

from .headings.habit import is_old_style
from .headings.heading import Heading
from .headings.section_outline import closes, is_inside, parents
from .headings.selection import choose_headings
from .template_end import index_after_template

MOST_TEMPLATES = 500
_HEADINGS_SEARCHED_ABOVE = 3


@dataclass(frozen=True)
class Extent:
    """One template: its headings, and the index of the line before which it ends."""

    headings: list[Heading]
    end: int
    repeats: list[Heading]  # second headings for a field, which the author is warned about

    @property
    def start(self) -> int:
        return self.headings[0].start

    @property
    def is_old_style(self) -> bool:
        return is_old_style(self.headings)


def check_template_count(count: int) -> None:
    if count > MOST_TEMPLATES:
        raise TooLarge(f"has more than the limit of {MOST_TEMPLATES} templates")


class TemplateLocator:
    """Groups a document's candidate headings into templates.

    `blocks` maps the index of each fenced code block's first line to that of its last. A template
    may lie inside such a block, and then takes only the headings in that block.
    """

    def __init__(
        self, lines: list[SourceLine], headings: list[Heading], blocks: dict[int, int]
    ) -> None:
        self.lines = lines
        self.headings = headings
        self.blocks = blocks
        self.parents = parents(headings)  # for each heading, the section that it lies in, or None

    def fragment(self) -> list[Extent]:
        """Read the document as part of a template, such as only "Syntax:" and its text.

        Return one Extent, or [] if no line is clearly a field's heading.
        """
        anchors = chain(  # The headings with the standard wording are preferred.
            filter(_is_unmistakable, self.headings), filter(_is_set_apart, self.headings)
        )
        anchor = next(anchors, None)
        if anchor is None:
            return []
        window = [heading for heading in self.headings if heading.fence == anchor.fence]
        chosen, repeats = choose_headings(window, anchor, self.lines)
        return [Extent(chosen, self.blocks.get(anchor.fence, len(self.lines)), repeats)]

    def extents(self) -> list[Extent]:
        """Return the whole templates. Ones that lack a NID count only if there are no others."""
        for with_nid in (True, False):
            found = list(islice(self._search(with_nid), MOST_TEMPLATES + 1))
            if found:
                check_template_count(len(found))
                return found
        return []

    def _search(self, with_nid: bool) -> Iterator[Extent]:
        """Yield the templates in order.

        If `with_nid` is true, the anchors are the NID headings. Otherwise they are all the headings
        that have a field's standard wording.
        """
        earliest_first = 0  # The next template may not reach back before this heading.
        earliest_anchor = 0  # Headings before this one are not tried as anchors.
        for index, anchor in enumerate(self.headings):
            is_standard_field = anchor.is_exact and anchor.names_field
            is_anchor = anchor.topic is NID if with_nid else is_standard_field
            if index < earliest_anchor or not is_anchor:
                continue
            first = self._first_index(index, earliest_first)
            last_line = self.blocks.get(anchor.fence, len(self.lines))
            stop = index_after_template(self.headings, self.parents, first, index, last_line)
            extent = self._template_between(first, stop, index)
            if extent is not None:
                yield extent
                earliest_first = earliest_anchor = stop
            elif with_nid:  # This NID began no template, but a later one in the window may.
                earliest_first = index + 1
            else:  # Do not try the same window again from each of its other fields.
                earliest_first = earliest_anchor = stop

    def _first_index(self, index: int, earliest_first: int) -> int:
        """Return the index of the template's first heading. Fields may come before the anchor."""
        anchor = self.headings[index]
        parent = self.parents[index]
        first = index
        for earlier in range(index - 1, earliest_first - 1, -1):
            heading = self.headings[earlier]
            if parent and heading.start <= parent.start:
                break
            is_laid_out_alike = heading.style == anchor.style and heading.fence == anchor.fence
            if is_laid_out_alike and heading.names_field:
                first = earlier
        return first

    def _template_between(self, first: int, stop: int, anchor_index: int) -> Extent | None:
        """Return the template made of the headings from `first` up to `stop`, or None."""
        anchor = self.headings[anchor_index]
        parent = self.parents[anchor_index]
        window = [heading for heading in self.headings[first:stop] if heading.fence == anchor.fence]
        if len(window) < 2:
            return None
        chosen, repeats = choose_headings(window, anchor, self.lines)
        if not self._is_template(chosen, is_alone=parent is None):
            return None
        end = self.headings[stop].start if stop < len(self.headings) else len(self.lines)
        if anchor.fence in self.blocks:
            end = min(end, self.blocks[anchor.fence])
        return self._trimmed(Extent(chosen, end, repeats), window, parent)

    def _is_template(self, chosen: list[Heading], is_alone: bool) -> bool:
        """Return whether the headings name enough fields to make a template.

        Fewer are needed if `is_alone`, which means that no section of a larger document holds them.
        """
        topics = {heading.topic for heading in chosen if heading.names_field}
        sure_fields = {heading.field for heading in chosen if _is_unmistakable(heading)}
        if NID in topics:
            fields_needed = 2 if is_alone else 3
            return len(sure_fields) >= fields_needed or len(topics) >= 5
        # "Registration Information" is typical of RFC 3406's older template.
        if REGISTRATION in topics and len(topics) >= 2:
            return True
        # Any specification may have a Purpose, a Syntax and a Version, so those are not enough.
        distinctive = sure_fields & {"registrant", "security_and_privacy", "assignment"}
        return len(sure_fields) >= 3 and (bool(distinctive) or is_old_style(chosen))

    def _trimmed(self, extent: Extent, window: list[Heading], parent: Heading | None) -> Extent:
        """Cut the template short if one of the document's own sections follows its last field.

        `window` holds every possible heading in the template's lines, whether chosen or not.
        """
        chosen = extent.headings
        last_field = next(heading for heading in reversed(chosen) if heading.topic)
        # The lines of the chosen headings that have no known meaning, such as "5. Thanks".
        unknown_starts = {heading.start for heading in chosen if not heading.topic}
        # If the fields are mere labels, the template ends with the Markdown section above them.
        own_section = None if last_field.level else self._markdown_section_above(chosen[0])

        def belongs_to_document(heading: Heading) -> bool:
            if own_section and closes(heading, own_section):
                return True
            if not heading.level or heading.topic:
                return False
            if heading.start in unknown_starts:
                return True
            # The fields are mere labels, and this is a numbered subsection beside them.
            is_subsection = parent is not None and is_inside(heading, parent)
            return is_subsection and not last_field.level and heading.style.marker == "1"

        for heading in window:
            if heading.start > last_field.start and belongs_to_document(heading):
                kept = [field for field in chosen if field.start <= last_field.start]
                return Extent(kept, heading.start, extent.repeats)
        return extent

    def _markdown_section_above(self, heading: Heading) -> Heading | None:
        """Return the nearest Markdown heading above this one, which need not be its parent."""
        index = bisect_left(self.headings, heading.start, key=lambda other: other.start)
        nearby = reversed(self.headings[max(index - _HEADINGS_SEARCHED_ABOVE, 0) : index])
        return next((other for other in nearby if other.style.marker == "#"), None)


def _is_unmistakable(heading: Heading) -> bool:
    """Whether a heading has a field's standard wording, or is one of RFC 3406's long ones."""
    is_old = heading.topic is not None and heading.topic.role is HeadingRole.OLD
    return is_old or (heading.names_field and heading.is_exact)


def _is_set_apart(heading: Heading) -> bool:
    """Whether a line names a field in other words, and is laid out as only a heading would be."""
    is_label = heading.after_gap and (heading.separator == "colon" or not heading.value)
    return heading.names_field and heading.label[0].isupper() and bool(heading.level or is_label)
