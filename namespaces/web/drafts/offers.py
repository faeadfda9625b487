"""Let a registrant choose between their own text and that of an uploaded document.

An upload fills only the empty fields. Its text for any other field is an "offer", which waits in
`Draft.offers` until the registrant keeps their own, replaces it, or appends the offer. Here `mine`
is the form's text, and `theirs` the document's.
"""

from typing import NamedTuple

from django.http import QueryDict

from namespaces.models import Draft, Kind
from namespaces.models.draft import TYPED_FIELDS
from urnkit.grammar import RULE_LABELS, Rules, read_typed_rules
from urnkit.registration import PLACEHOLDER_NID, TEXT_FIELDS, one_line

# The choice for one offer is "keep", "replace" or "append". These two buttons make the same choice
# for every offer of text.
CHOICE_FOR_ALL = {"keep_all": "keep", "replace_all": "replace"}
# The document's rules are one offer, with two buttons of their own.
USE_RULES = "use_rules"
KEEP_RULES = "keep_rules"


class Offer(NamedTuple):
    key: str
    label: str
    mine: str
    theirs: str

    @property
    def can_append(self) -> bool:
        return self.key in TEXT_FIELDS


def open_offers(draft: Draft) -> list[Offer]:
    """Return the offers, apart from rules, whose text is not yet in the draft."""
    texts = draft.typed()
    if draft.kind == Kind.INFORMAL:  # It has no NID yet, so its template has a placeholder.
        texts = texts | {"nid": PLACEHOLDER_NID}
    return [
        Offer(key, label, texts[key], draft.offers[key])
        for key, label in TYPED_FIELDS.items()
        if key in draft.offers
        and key not in RULE_LABELS
        and not contains_paragraphs(texts[key], draft.offers[key])
    ]


def offered_rules(draft: Draft) -> Rules:
    rules, _ = read_typed_rules({key: draft.offers.get(key, "") for key in RULE_LABELS})
    return rules


def has_choices(draft: Draft, data: QueryDict) -> bool:
    """Return whether the posted form makes a choice about any of the draft's offers."""
    is_pressed = data.get("action") in (*CHOICE_FOR_ALL, USE_RULES, KEEP_RULES)
    is_ticked = any(data.get(f"offer-{key}") for key in draft.offers)
    return bool(draft.offers) and (is_pressed or is_ticked)


def settle(draft: Draft, data: QueryDict) -> None:
    """Apply the person's choices to the form's `data`, and remove those offers from the draft.

    An offer for which no choice was made stays in the draft.
    """
    action = str(data.get("action"))
    open_keys = {offer.key for offer in open_offers(draft)}
    for key, theirs in list(draft.offers.items()):
        if key in RULE_LABELS:  # The fields of the rules depend on each other, so share one choice.
            choice = {USE_RULES: "replace", KEEP_RULES: "keep"}.get(action)
        elif key in open_keys:
            choice = CHOICE_FOR_ALL.get(action) or data.get(f"offer-{key}")
        else:  # The draft already contains this text, so the offer can go.
            choice = "keep"
        if choice == "replace":
            set_field(data, key, theirs)
        elif choice == "append" and key in TEXT_FIELDS:
            data[key] = appended(field_text(data, key), theirs)
        elif choice != "keep":
            continue  # No valid choice was made.
        del draft.offers[key]


def field_text(data: QueryDict, key: str) -> str:
    """Return what the form holds for a field. An informal namespace has a placeholder as NID."""
    is_informal = key == "nid" and data.get("kind") == Kind.INFORMAL
    return PLACEHOLDER_NID if is_informal else str(data.get(key, ""))


def set_field(data: QueryDict, key: str, text: str) -> None:
    """Set a field of the form. The placeholder NID makes the namespace informal, with no NID."""
    if key == "nid" and text == PLACEHOLDER_NID:
        data["kind"] = Kind.INFORMAL
        data["nid"] = ""
        return
    if key == "nid" and text:
        data["kind"] = Kind.FORMAL
    data[key] = text


def appended(mine: str, theirs: str) -> str:
    if contains_paragraphs(mine, theirs):
        return mine
    return f"{mine.rstrip()}\n\n{theirs}".lstrip("\n")


def contains_paragraphs(mine: str, theirs: str) -> bool:
    """Return whether `mine` already has all of `theirs`, as one or more paragraphs."""
    return _paragraph_lines(theirs) in _paragraph_lines(mine)


def _paragraph_lines(text: str) -> str:
    """Return each paragraph as one line, with a line break before and after every line."""
    paragraphs = text.replace("\r\n", "\n").strip().split("\n\n")
    return "\n" + "\n".join(map(one_line, paragraphs)) + "\n"
