"""Find the heading at which a template stops, by walking forward from the template's "anchor".

The anchor is the heading at which the template was found, usually the NID's. The template stops at
the end of its code block, at the start of another template, or at the end of its "parent", which is
the section of the document that it lies in.

A template's "leading fields" are those before its anchor. If two templates each run Registrant,
NID, Purpose, then Registrant is a leading field, and the second Registrant starts the second one.

Indexes here are into `headings`, the list of all the lines that could be headings. Each has:

- `topic`: what it means. It `is_exact` if it has that topic's standard wording.
- `field`: the field of the template that its text goes to. Topics can share a field: RFC 3406's
  "Validation mechanism" and "Rules for Lexical Equivalence" both go to "syntax".
- `names_field`: false for an unknown heading, and for an extra one such as "Examples".
- `style`: its layout, such as its indent and bullet. One template's headings usually share a style.
- `level`: its depth in the outline, or 0 for a label such as "Syntax:".
- `fence`: which code block it lies in, if any.
"""

from itertools import islice

from urnkit.registration.template.heading_vocabulary import HEAD_FIELDS, NID, HeadingRole, Topic

from .headings.heading import Heading
from .headings.section_outline import closes, is_inside


def index_after_template(
    headings: list[Heading],
    parents: list[Heading | None],
    first_index: int,
    anchor_index: int,
    last_line: int,
) -> int:
    """Return the index of the first heading after a template, or len(headings) if there is none.

    `parents` has each heading's parent, and `first_index` is the template's first heading.
    `last_line` is the index of the line that ends its code block, or else the whole document.
    """
    anchor = headings[anchor_index]
    parent = parents[anchor_index]
    leading_fields = [
        heading
        for heading in headings[first_index:anchor_index]
        if heading.names_field and heading.style == anchor.style
    ]
    # Both sets describe the template so far. The topics are needed too, because in RFC 3406's older
    # template a heading can be new although its field has been seen.
    seen_topics = {heading.topic for heading in (*leading_fields, anchor)}
    seen_fields = {heading.field for heading in (*leading_fields, anchor)}
    for index in range(anchor_index + 1, len(headings)):
        heading = headings[index]
        if heading.start > last_line:
            return index
        if heading.fence != anchor.fence:
            continue
        if heading.topic is NID and _starts_another(
            headings, index, anchor, seen_fields, leading_fields
        ):
            return _before_leading_fields(headings, index, anchor_index, leading_fields)
        if parent and closes(heading, parent):
            if _is_standard_heading(heading) and heading.field not in seen_fields:
                # The next section is itself a new field, such as "3. Syntax", so go on.
                parent = parents[index]
            elif not _template_continues(headings, index, anchor, seen_topics):
                return index
        # A label that is indented below the anchor is probably part of a field's text.
        if heading.names_field and (heading.level or not _is_deeper(heading, anchor)):
            seen_topics.add(heading.topic)
            seen_fields.add(heading.field)
    return len(headings)


def _starts_another(
    headings: list[Heading],
    index: int,
    anchor: Heading,
    seen_fields: set[str],
    leading_fields: list[Heading],
) -> bool:
    """Whether the NID heading at `index` starts a new template, and is not a field's text.

    `seen_fields` holds the fields that the current template has so far, and `leading_fields`
    the headings that came before its anchor.
    """
    heading = headings[index]
    if len(seen_fields) == 1:  # The anchor had no fields after it, so it was a false start.
        return True
    if _is_deeper(heading, anchor) or heading.in_sentence:  # It is part of a field's text.
        return False
    next_three = _next_fields(headings, index, 3)
    if not next_three:  # This is a new template only if the author puts the NID last.
        return heading.style == anchor.style and bool(leading_fields)
    # The Syntax field may explain a name's parts with labels that look like a template's head:
    #     Syntax: …   NID: …   Version: …   Date: …   Assignment: …
    # So skip those, and look at the next field of prose, which here is Assignment. If the current
    # template does not have that field yet, it goes on.
    next_six = _next_fields(headings, index, 6)
    next_prose = next((later for later in next_six if later.field not in HEAD_FIELDS), None)
    is_past_syntax = {"registrant", "syntax"} <= seen_fields
    if is_past_syntax and next_prose and next_prose.field not in seen_fields:
        return False
    # A new template repeats two of the current one's fields, or one if only one field follows.
    repeated = [later for later in next_three if later.field in seen_fields]
    return len(repeated) >= min(2, len(next_three))


def _next_fields(headings: list[Heading], index: int, count: int) -> list[Heading]:
    """Return up to `count` headings that name a field, after the heading at `index`."""
    later = headings[index + 1 : index + 50]
    return list(islice((heading for heading in later if heading.names_field), count))


def _before_leading_fields(
    headings: list[Heading], next_nid_index: int, anchor_index: int, leading_fields: list[Heading]
) -> int:
    """Return the index at which the next template starts, counting its own leading fields."""
    if not leading_fields:
        return next_nid_index
    # The next template presumably opens with the same field as this one did.
    opening_topic = leading_fields[0].topic
    backwards = range(next_nid_index - 1, anchor_index, -1)
    opening_index = next(
        (at for at in backwards if headings[at].topic is opening_topic), next_nid_index
    )
    fields_between = {
        heading.field
        for heading in headings[opening_index:next_nid_index]
        if heading.names_field and heading.is_exact
    }
    # The next template takes those fields only if all of them are leading fields in this one too.
    if fields_between <= {heading.field for heading in leading_fields}:
        return opening_index
    return next_nid_index


def _template_continues(
    headings: list[Heading], index: int, anchor: Heading, seen_topics: set[Topic | None]
) -> bool:
    """Whether more of the template follows the heading at `index`, which ends its parent."""
    following = _next_fields(headings, index, 3)
    new = [
        heading
        for heading in following
        if heading.is_exact and heading.style == anchor.style and heading.topic not in seen_topics
    ]
    if not new or new[0] is not following[0]:  # The very next field must be a new one.
        return False
    if len(new) >= 2:
        return True
    # One new field is enough if the author puts a title of their own above each field's label:
    #     ## Why it is needed        previous_title
    #     Purpose: …                 previous_label
    #     ## How names are formed    the heading at `index`
    #     Syntax: …                  next_label
    previous_title = headings[index - 2]
    previous_label = headings[index - 1]
    next_label = headings[index + 1]
    return previous_title.level > 0 and previous_label.names_field and next_label is new[0]


def _is_standard_heading(heading: Heading) -> bool:
    """Whether a heading has the exact wording of a field in RFC 8141's template."""
    topic = heading.topic
    return heading.is_exact and topic is not None and topic.role is HeadingRole.CURRENT


def _is_deeper(heading: Heading, anchor: Heading) -> bool:
    """Whether a heading is indented more than the anchor, or is a subsection of it."""
    return heading.style.indent > anchor.style.indent + 1 or is_inside(heading, anchor)
