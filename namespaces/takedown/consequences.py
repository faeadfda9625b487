"""Write the notes in a takedown's preview: the side effects of a redaction, or why it is refused.

Each note is about one "place", which is a column of one row in which the passage was found.

Most redactions only replace words. But a redacted URL is removed whole, a published version gets a
correction, and a NID cannot change at all. `changes.py` carries these effects out and this module
describes them, so the two must agree.
"""

from typing import Any

from namespaces.models import (
    Branch,
    Comment,
    Depositor,
    Draft,
    Link,
    MoveRule,
    Name,
    Namespace,
    Revision,
    Round,
    UnknownName,
    Upload,
)
from namespaces.rights import Actor, may_take_down
from namespaces.takedown.passages.columns import IANAS
from urnkit.grammar import Rules, rules_as_typed

from .changes import is_served, must_be_sent_back
from .new_values import new_value, room_in
from .places import PassagePlace, is_in_force

IN_FORCE = "The rules in force depend on it, so only a revision can remove it."
OWN_REQUEST = "You have a part in that request, so another registrar must take it down."
_RESOLVER = "The resolver is cleared, so names that have no address here stop resolving through it."
# These columns are emptied instead of redacted. Each sentence says what is lost as a result.
_CLEARED: dict[tuple[Any, str], str] = {
    (Branch, "resolver"): _RESOLVER,
    (Branch, "mint"): "The pattern is cleared, so the branch stops minting names.",
    (Branch, "rules"): "The branch’s own grammar is cleared.",
    (Depositor, "source"): "The address is cleared, so the repository is no longer harvested.",
    (Draft, "resolver"): "The draft’s resolver is cleared.",
    (Name, "urls"): "The whole address is removed.",
    (Name, "successor"): "The name loses its successor.",
}


def why_it_stays(place: PassagePlace, by: Actor) -> str:
    """Return why this actor cannot change the place at all, or "".

    A place's `marks` are the spans of text to redact, and its `handling` says how that is done.
    """
    row = place.row
    if _is_ianas(row, place.column):
        return IANAS.why  # a sentence that says only an import changes IANA's entries
    # A registrar may not redact other people's comments on a request in which they have a part. A
    # comment's quote is exempt, since it only repeats the registrant's words.
    if isinstance(row, Comment) and place.column != "quote" and not may_take_down(by, row):
        return OWN_REQUEST
    if fields_kept_in_force(place) and new_value(row, place.column, place.marks) == row.rules:
        return IN_FORCE  # The passage is only in parts of the rules that must not change.
    return place.handling.why  # This is "" unless the column can never change, as with a NID.


def _is_ianas(row: Any, column: str) -> bool:
    """Return whether a column's text came from IANA, so that only an import may change it.

    An adopted namespace was registered here and later took IANA's entry, so only some of its text
    is IANA's.
    """
    if isinstance(row, Namespace):
        if not row.is_ours:
            return True
        is_adopted = not row.is_local  # A local namespace is ours, and was never adopted.
        return is_adopted and column in ("references", "template_url")
    if isinstance(row, Revision):
        if not row.namespace.is_ours:
            return True
        is_imported = bool(row.source)  # A source is a citation, such as "RFC 4198".
        is_always_written_here = column in ("title", "rules", "reason")
        if not is_imported or is_always_written_here:
            return False
        if column == "source_text":  # IANA's whole document, as it was imported
            return True
        # If IANA has since replaced these words, only this site's history still shows them. So they
        # count as IANA's only while the version's current text has them too.
        current = row.namespace.revisions.served().get(version=row.version)
        return bool(getattr(row, column) == getattr(current, column))
    return False


def fields_kept_in_force(place: PassagePlace) -> list[str]:
    """Return the fields of the rules in force that must keep the passage.

    The rules in force are those by which a namespace checks URNs now. Redacting their grammar, for
    example, would change which URNs are valid.
    """
    if place.handling.how != "rules" or not is_in_force(place.row):
        return []
    rules = Rules.from_dict(place.row.rules)
    # Redact twice: once sparing what the rules need in order to work, and once sparing nothing. A
    # field that differs between the two results has had to keep the passage.
    kept = rules_as_typed(place.marks.redact_rules(rules, in_force=True))
    fully_redacted = rules_as_typed(place.marks.redact_rules(rules, in_force=False))
    # The resolver is an exception. It differs only because the first result has none and the second
    # has "[redacted]" as its address, so neither keeps the passage.
    return [
        key for key in kept if kept[key] != fully_redacted[key] and not key.startswith("resolver")
    ]


def consequences_of(place: PassagePlace) -> list[str]:
    """Return a sentence for each effect other than the marked words becoming [redacted]."""
    row = place.row
    if isinstance(row, Upload):
        return ["The uploaded file is deleted."]
    if isinstance(row, Link | UnknownName):
        return ["The entry is deleted."]
    if isinstance(row, MoveRule):
        return ["The move’s rule is deleted, so depositors’ old addresses are recorded as given."]
    sentences = _what_the_value_loses(place)
    if is_served(row):  # The row is the current text of a published version.
        sentences.append("The version is published again, as a correction.")
    if isinstance(row, Round) and place.column == "rules" and must_be_sent_back(row, place.marks):
        sentences.append("The rules change, so the request goes back to its registrant.")
    if isinstance(row, Comment) and place.column == "quote":
        sentences.append("Mail about this comment that has not gone yet is dropped.")
    return sentences


def _what_the_value_loses(place: PassagePlace) -> list[str]:
    """Return what the column loses besides the marked words.

    That depends on `how` the column is changed:

    - "clear" empties the value, or drops the marked items of a list.
    - "values" redacts a dictionary of texts, but drops a marked URL whole.
    - "rules" redacts a namespace's rules, but drops a marked resolver whole.
    - "redact" replaces the marked words, and cuts the text if it then no longer fits.
    """
    row = place.row
    column = place.column
    marks = place.marks
    how = place.handling.how
    value = getattr(row, column)
    if how == "clear":
        sentences = [_CLEARED.get((type(row), column), "The whole value is removed.")]
        if isinstance(row, Name) and column == "urls" and not new_value(row, column, marks):
            sentences.append("The name is left with no address.")
        return sentences
    if how == "values" and len(new_value(row, column, marks)) < len(value):
        return ["The whole link is removed."]
    if how == "rules":
        resolver = Rules.from_dict(value).resolver
        if resolver and marks.are_in(resolver.template):
            return [_RESOLVER if is_in_force(row) else "The whole address of the resolver goes."]
    if how == "redact":
        room = room_in(row, column)
        if room and len(marks.redact(value)) > room:
            return ["The text grows too long, so its end is cut off."]
    return []
