"""Find where each template in a document starts and ends.

A document may hold several templates, or one among many other sections. The search starts at an
"anchor", which is the NID's heading if there is one. It goes back to take in fields that come
before the anchor, and forward until another template or another section of the document begins.

Most methods pass around indexes into the list of headings, and not line numbers. A heading's
`topic` is what it means, such as a field of the template. Its `level` is its depth in the outline,
or 0 for a label such as "Syntax:". Its `fence` identifies any code block around it, and its
"parent" is the section of the document that it lies in. It `is_exact` if it has the standard
wording, and its `start` is the index of its line.

A template's "leading fields" are those before its anchor. If two templates each run Registrant,
NID, Purpose, then Registrant is a leading field, and the second Registrant starts the second one.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from urnkit.registration.formats.source import SourceLine, TooLarge
from urnkit.registration.template.heading_vocabulary import (
    HEAD_FIELDS,
    NID,
    REGISTRATION,
    HeadingRole,
    Topic,
)

from .headings.habit import is_old_style
from .headings.heading import Heading
from .headings.section_outline import closes, is_inside, parents
from .headings.selection import choose_headings

MOST_TEMPLATES = 500
_LOOKAHEAD = 3  # headings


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


def check_templates(count: int) -> None:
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
        self.parents = parents(headings)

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
                check_templates(len(found))
                return found
        return []

    def _search(self, with_nid: bool) -> Iterator[Extent]:
        """Try each NID heading as an anchor or, without `with_nid`, each field's heading."""
        earliest_start = 0  # The next template may not reach back before this heading.
        earliest_anchor = 0  # Headings before this one are not tried as anchors.
        for index, anchor in enumerate(self.headings):
            if with_nid:
                is_anchor = anchor.topic is NID
            else:
                is_anchor = anchor.is_exact and _names_field(anchor)
            if index < earliest_anchor or not is_anchor:
                continue
            first = self._first_index(index, earliest_start)
            stop = self._stop_index(first, index)
            extent = self._template_between(first, stop, index)
            if extent is not None:
                yield extent
            if extent is None and with_nid:
                earliest_start = index + 1  # Another NID before `stop` may yet start a template.
            else:  # Go on searching after the headings that were just tried.
                earliest_start = earliest_anchor = stop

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

    def _first_index(self, index: int, earliest_start: int) -> int:
        """Return the index of the template's first heading. Fields may come before the anchor."""
        anchor = self.headings[index]
        parent = self.parents[index]
        first = index
        for earlier in range(index - 1, earliest_start - 1, -1):
            heading = self.headings[earlier]
            if parent and heading.start <= parent.start:
                break
            is_set_alike = heading.style == anchor.style and heading.fence == anchor.fence
            if is_set_alike and _names_field(heading):
                first = earlier
        return first

    def _stop_index(self, first: int, index: int) -> int:
        """Return the index of the first heading after the template whose anchor is at `index`.

        A template ends with its code block, at the start of another template, or with its parent
        section, whichever comes first. `first` is the index of the template's first heading.
        """
        anchor = self.headings[index]
        parent = self.parents[index]
        leading_fields = [
            heading
            for heading in self.headings[first:index]
            if _names_field(heading) and heading.style == anchor.style
        ]
        # Both sets describe the template so far. They differ because several topics, such as those
        # of RFC 3406's older template, can lead to one field.
        seen_topics = {heading.topic for heading in (*leading_fields, anchor)}
        seen_fields = {heading.field for heading in (*leading_fields, anchor)}
        end_of_block = self.blocks.get(anchor.fence, len(self.lines))  # or of the whole document
        for later in range(index + 1, len(self.headings)):
            heading = self.headings[later]
            if heading.start > end_of_block:
                return later
            if heading.fence != anchor.fence:
                continue
            if heading.topic is NID and self._starts_another(
                later, anchor, seen_fields, leading_fields
            ):
                return self._before_leading_fields(later, index, leading_fields)
            if parent and closes(heading, parent):
                if _is_standard_heading(heading) and heading.field not in seen_fields:
                    # The section has ended, but the template goes on with a section for each field.
                    parent = self.parents[later]
                elif not self._template_continues(later, anchor, seen_topics):
                    return later
            # A label that is indented below the anchor is probably part of a field's text.
            if _names_field(heading) and (heading.level or not _is_deeper(heading, anchor)):
                seen_topics.add(heading.topic)
                seen_fields.add(heading.field)
        return len(self.headings)

    def _next_fields(self, index: int, count: int = _LOOKAHEAD) -> list[Heading]:
        """Return the next few headings that name a field, after the heading at `index`."""
        later = self.headings[index + 1 : index + 50]
        return list(islice(filter(_names_field, later), count))

    def _starts_another(
        self, index: int, anchor: Heading, seen_fields: set[str], leading_fields: list[Heading]
    ) -> bool:
        """Whether the NID heading at `index` starts a new template, and is not a field's text.

        `seen_fields` holds the fields that the current template has so far, and `leading_fields`
        the headings that came before its anchor.
        """
        heading = self.headings[index]
        if len(seen_fields) == 1:  # The anchor had no fields after it, so it was a false start.
            return True
        if _is_deeper(heading, anchor) or heading.in_sentence:
            return False
        following = self._next_fields(index)
        if not following:  # This is a new template only if the author puts the NID last.
            return heading.style == anchor.style and bool(leading_fields)
        # Syntax may explain a name's parts with labels such as "NID:", "Version:" and "Date:". If
        # the first prose field after those is one that this template lacks, the template goes on.
        nearby = self._next_fields(index, 6)
        next_prose = next((later for later in nearby if later.field not in HEAD_FIELDS), None)
        if (
            next_prose
            and next_prose.field not in seen_fields
            and {"registrant", "syntax"} <= seen_fields
        ):
            return False
        # A new template repeats fields that this one already has.
        repeated = [later for later in following if later.field in seen_fields]
        return len(repeated) >= min(2, len(following))

    def _before_leading_fields(self, stop: int, index: int, leading_fields: list[Heading]) -> int:
        """Return the index at which the next template starts, counting its own leading fields.

        `stop` is the index of that template's NID, and `index` is that of this template's anchor.
        """
        if not leading_fields:
            return stop
        # The next template presumably opens with the same field as this one did.
        opening_topic = leading_fields[0].topic
        backwards = range(stop - 1, index, -1)
        earlier = next((at for at in backwards if self.headings[at].topic is opening_topic), stop)
        between = {
            heading.field
            for heading in self.headings[earlier:stop]
            if _names_field(heading) and heading.is_exact
        }
        # Move back only if every field that is given up also led this template.
        return earlier if between <= {heading.field for heading in leading_fields} else stop

    def _template_continues(
        self, index: int, anchor: Heading, seen_topics: set[Topic | None]
    ) -> bool:
        """Whether more of the template follows what looks like the start of another section."""
        following = self._next_fields(index)
        new = [
            heading
            for heading in following
            if heading.is_exact
            and heading.style == anchor.style
            and heading.topic not in seen_topics
        ]
        if not new or new[0] is not following[0]:  # The very next field must be a new one.
            return False
        if len(new) >= 2:
            return True
        # One new field is enough where each field has a section to itself. The headings then run:
        # a title, a field's label, the title at `index`, and the new field's label.
        previous_title = self.headings[index - 2]
        previous_label = self.headings[index - 1]
        next_label = self.headings[index + 1]
        return previous_title.level > 0 and _names_field(previous_label) and next_label is new[0]

    def _is_template(self, chosen: list[Heading], is_alone: bool) -> bool:
        """Return whether the headings name enough fields to make a template.

        Fewer are needed if `is_alone`, which means that no section of a larger document holds them.
        """
        topics = {heading.topic for heading in chosen if _names_field(heading)}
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
        nearby = reversed(self.headings[max(index - _LOOKAHEAD, 0) : index])
        return next((other for other in nearby if other.style.marker == "#"), None)


def _names_field(heading: Heading) -> bool:
    """Whether a heading names a field, and is not unknown or an extra one such as "Examples"."""
    return heading.topic is not None and heading.topic.role is not HeadingRole.ASIDE


def _is_unmistakable(heading: Heading) -> bool:
    """Whether a heading has a field's standard wording, or is one of RFC 3406's long ones."""
    is_old = heading.topic is not None and heading.topic.role is HeadingRole.OLD
    return is_old or (_names_field(heading) and heading.is_exact)


def _is_set_apart(heading: Heading) -> bool:
    """Whether a line names a field in other words, and is laid out as only a heading would be."""
    is_label = heading.after_gap and (heading.separator == "colon" or not heading.value)
    return _names_field(heading) and heading.label[0].isupper() and bool(heading.level or is_label)


def _is_standard_heading(heading: Heading) -> bool:
    """Whether a heading has the exact wording of a field in RFC 8141's template."""
    topic = heading.topic
    return heading.is_exact and topic is not None and topic.role is HeadingRole.CURRENT


def _is_deeper(heading: Heading, anchor: Heading) -> bool:
    return heading.style.indent > anchor.style.indent + 1 or is_inside(heading, anchor)
