"""Keep an author's choices in the rules builder with the draft, until they are used or forgotten.

Each author has a set of their own, so co-authors never replace each other's.
"""

import hashlib

from django.db import transaction

from namespaces.models import BuilderChoices, Draft
from namespaces.refusals import NotAllowed
from registry.accounts.models import Account
from urnkit.urn import is_nid

from .findings import draft_template

BUILDER_FIELDS = ("abnf", "examples", "counterexamples", "validators", "equivalence")


@transaction.atomic
def keep_choices(draft: Draft, by: Account, typed: dict[str, str]) -> BuilderChoices:
    """Store the page's fields in place of this author's last ones, with what the draft has now."""
    stored = Draft.objects.select_for_update().filter(pk=draft.pk).first()
    if stored is None or not (by.is_active and stored.request.is_written_by(by)):
        raise NotAllowed("This draft has been discarded, or you are not one of its authors.")
    values = {
        "typed": typed,
        "nid": usable_nid(draft),
        "rules_digest": rules_digest(draft),
        "was_fresh": typed.get("edition") == str(draft.edition),
    }
    choices, _ = BuilderChoices.objects.update_or_create(draft=draft, author=by, defaults=values)
    return choices


def kept_choices(draft: Draft, author: Account) -> BuilderChoices | None:
    return BuilderChoices.objects.filter(draft=draft, author=author).first()


def forget_choices(draft: Draft, author: Account) -> None:
    BuilderChoices.objects.filter(draft=draft, author=author).delete()


def usable_nid(draft: Draft) -> str:
    """Return the draft's NID, or "" if the draft has no well-formed one."""
    nid = draft_template(draft).nid
    return nid if is_nid(nid) else ""


def rules_digest(draft: Draft) -> str:
    """Return a digest of the fields that the builder writes."""
    texts = [getattr(draft, key) for key in BUILDER_FIELDS]
    return hashlib.sha256(ascii(texts).encode()).hexdigest()
