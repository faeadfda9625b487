"""Change a branch's settings: its description, its pattern for minting names, and its resolver.

If a branch that has had a resolver changes hands, `awaits_list` is set until its new maintainers
confirm that they have uploaded its existing names. `confirm_list_loaded` records that.
"""

from dataclasses import replace
from typing import Any

from django.utils import timezone

from namespaces.models import Branch, HistoryAction
from namespaces.names.history import apply_changes, entry_for
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches
from namespaces.names.writing.mint_patterns import LARGEST_NUMBER, Minter
from namespaces.refusals import Refused
from namespaces.rights import Actor
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.urn import limits

# Changes to these settings go into the public history. The pattern and the next number for minting
# are left out, because they would let anyone work out the reserved names.
PUBLIC_SETTINGS = (
    "title",
    "organisation",
    "contact",
    "introduction",
    "policy",
    "resolver",
    "resolver_kind",
)


def change_settings(
    branch: Branch, by: Actor, *, children_confirm: bool | None = None, **settings: Any
) -> None:
    """Change these fields of a branch.

    `children_confirm` says whether the maintainers of its child branches must confirm each year
    that they still maintain them. None leaves that as it is.

    Saving `next_number` also resumes minting, if that was paused after a backup was restored.
    """
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        by.require_maintains(branch)
        if "next_number" in settings:
            _require_valid_next_number(branch, settings["next_number"])
            branch.sequence_paused = False
        changes = apply_changes(branch, settings)  # It sets them, and returns {field: [old, new]}.
        # After a branch changes hands, its resolver may be the only way to reach its older names.
        # So the resolver must stay until the new maintainers have uploaded the list of those names.
        if branch.awaits_list and changes.keys() & {"resolver", "resolver_kind"}:
            raise Refused(
                "The resolver stays until it is confirmed that the list is loaded.",
                field="resolver",
            )
        # `confirmations_since` is the day on which confirmations were turned on, or None if off.
        if children_confirm:
            branch.confirmations_since = branch.confirmations_since or timezone.localdate()
        elif children_confirm is not None:
            branch.confirmations_since = None
        check_settings(snapshot, branch, pattern_is_new="mint" in changes)
        branch.save()
        public = {key: changes[key] for key in PUBLIC_SETTINGS if key in changes}
        if public:
            entry_for(branch, by, HistoryAction.UPDATED, public).save()


def _require_valid_next_number(branch: Branch, number: int) -> None:
    if not branch.next_number <= number <= LARGEST_NUMBER:
        raise Refused(
            f"The next number can only go up, from {branch.next_number}, and has at most "
            "18 digits.",
            field="next_number",
        )


def check_settings(
    snapshot: NamespaceSnapshot, branch: Branch, pattern_is_new: bool = True
) -> None:
    """Refuse a text that is too long, a resolver that cannot work, or a useless minting pattern.

    The minting pattern is in `branch.mint`, and "{check}" in it stands for a check digit. If
    `pattern_is_new`, also refuse "{check}" in a namespace whose names have no check digit.
    """
    for field in ("title", "organisation", "contact", "mint"):
        value = getattr(branch, field)
        if len(value) > limits.TITLE_LENGTH or not value.isprintable():
            raise Refused(
                f"Keep the {field} to one line of {limits.TITLE_LENGTH} characters.", field=field
            )
    resolver = branch.own_resolver
    if resolver:
        # Use the linter for a namespace's rules, with the branch's resolver put into those rules.
        rules = replace(snapshot.rules, resolver=resolver, examples=(), counterexamples=())
        for finding in check_rules(rules, snapshot.nid):
            if finding.field == "resolver" and finding.is_error:
                raise Refused(finding.message, field="resolver")
    if branch.mint:
        try:
            minter = Minter(snapshot, branch)  # This refuses a pattern that cannot work.
            if pattern_is_new:
                minter.require_check_applies()
        except Refused as refusal:
            raise Refused(str(refusal), field="mint") from None


def confirm_list_loaded(branch: Branch, by: Actor) -> None:
    """Record that the new maintainers have uploaded the branch's existing names.

    A branch that changed hands can then give out new names again.
    """
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        by.require_maintains(branch)
        if Branch.objects.filter(pk=branch.pk, awaits_list=True).update(awaits_list=False):
            entry_for(branch, by, HistoryAction.LIST_LOADED).save()
