"""Store what an author has entered in the rules builder, so that they can come back to it later.

The builder (web/drafts/rules_builder.py) is a page that makes a draft's rules from example names.
The author's entries on that page are called choices. They are stored until the author puts the
resulting rules in the draft, or discards the choices. Each co-author has a separate set.
"""

import hashlib

from django.db import transaction

from namespaces.models import BuilderChoices, Draft
from namespaces.refusals import NotAllowed
from registry.accounts.models import Account
from urnkit.urn import is_nid

from .findings import draft_template

# The fields of a draft that the builder writes.
BUILDER_FIELDS = ("abnf", "examples", "counterexamples", "validators", "equivalence")


@transaction.atomic
def keep_choices(draft: Draft, by: Account, typed: dict[str, str]) -> BuilderChoices:
    """Store `typed`, the builder's form fields, in place of this author's earlier choices.

    An autosave that a button has overtaken changes nothing. Return the choices that are stored.
    """
    # Someone may have discarded the draft since the caller read it. So look for its row again,
    # and lock that row until the choices are stored.
    locked = Draft.objects.select_for_update().filter(pk=draft.pk).first()
    if locked is None or not (by.is_active and locked.request.is_written_by(by)):
        raise NotAllowed("This draft has been discarded, or you are not one of its authors.")
    stored = kept_choices(draft, by)
    if stored and _is_late_autosave(typed, stored.typed):
        return stored
    values = {
        "typed": typed,
        # When the author returns, the builder compares these two values with the draft. A
        # difference means that someone has changed the draft's NID or rules in the meantime.
        "nid": usable_nid(draft),
        "rules_digest": rules_digest(draft),
        # A draft's `edition` counts its saves, and the page sends back the count that it saw.
        # If the two differ, the author made these choices without seeing the latest draft.
        "was_fresh": typed.get("edition") == str(draft.edition),
    }
    choices, _ = BuilderChoices.objects.update_or_create(draft=draft, author=by, defaults=values)
    return choices


def _is_late_autosave(typed: dict[str, str], last: dict[str, str]) -> bool:
    """Return whether `typed` is an autosave, and `last` came from a button on the same page."""
    follows_button = typed.get("action") == "keep" and last.get("action") != "keep"
    # The hidden field `once` has a new random value each time that the page is shown.
    is_same_page = last.get("once", "") == typed.get("once")
    return follows_button and is_same_page


def kept_choices(draft: Draft, author: Account) -> BuilderChoices | None:
    return BuilderChoices.objects.filter(draft=draft, author=author).first()


def forget_choices(draft: Draft, author: Account) -> None:
    BuilderChoices.objects.filter(draft=draft, author=author).delete()


def usable_nid(draft: Draft) -> str:
    """Return the draft's NID, or "" if the draft has no well-formed one."""
    nid = draft_template(draft).nid
    return nid if is_nid(nid) else ""


def rules_digest(draft: Draft) -> str:
    """Return a hash of the draft's BUILDER_FIELDS, which changes whenever one of them does."""
    texts = [getattr(draft, key) for key in BUILDER_FIELDS]
    return hashlib.sha256(ascii(texts).encode()).hexdigest()
