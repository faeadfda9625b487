"""Give a branch a grammar of its own, once it has been tried on the recorded names."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Q

from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, HistoryAction, Name
from namespaces.models.key_field import end_of
from namespaces.names.grammars import Grammars
from namespaces.names.history import entry_for
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches
from namespaces.refusals import Refused, Stale
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.running import Progress
from urnkit.grammar import Rules, builder

from .upkeep import check_settings

NAMES_AT_ONCE = 2_000
MOST_SHOWN = 10


def pattern_of(branch: Branch) -> str:
    """Return a branch's grammar as the pattern that it was built from, or "" if it has none."""
    rules = Rules.from_dict(branch.rules)
    design = builder.read_back(rules) if branch.rules else None
    return builder.write_pattern(design, branch.namespace.nid) if design else rules.abnf


@refusable_task("try_and_narrow", "Trying a grammar on the recorded names")
def try_and_narrow(progress: Progress, back: str, page: str, **wanted: Any) -> Result:
    """Set the grammar, unless more names break it than the person has accepted.

    Then the result has those names, and what was `typed`, for the builder's `page`.
    """
    by, branch = (
        Actor(Account.objects.get(pk=wanted["by"])),
        Branch.objects.get(pk=wanted["branch"]),
    )
    by.require_maintains(branch)
    count, shown = 0, list[str]()
    for fault in _faults(branch, wanted["rules"], progress):
        count += 1
        shown += [fault][: MOST_SHOWN - len(shown)]
    if count > wanted["accepted"]:
        found = {"broken": count, "faults": shown, "typed": wanted["typed"]}
        return found | {"page": f"{page}?tried={progress.job.pk if progress.job else ''}"}
    set_grammar(branch, by, wanted["rules"], wanted["replaces"])
    return {"page": back, "messages": [["success", "The branch has its grammar."]]}


def set_grammar(branch: Branch, by: Actor, rules: dict[str, Any], replaces: dict[str, Any]) -> None:
    """Put these rules in place of the ones that the person saw. With none, it has no grammar."""
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        by.require_maintains(branch)
        if branch.rules == rules:
            return
        if branch.rules != replaces:
            raise Stale("Someone has changed the grammar meanwhile, so yours was not saved.")
        before, branch.rules = pattern_of(branch), rules
        branch.save(update_fields=["rules"])
        try:
            check_settings(NamespaceSnapshot.read(snapshot.nid), branch, pattern_is_new=False)
        except Refused as refusal:
            raise Refused(f"Change how the branch mints first. {refusal}") from None
        changes = {"grammar": [before, pattern_of(branch)]}
        entry_for(branch, by, HistoryAction.UPDATED, changes).save()


def _faults(branch: Branch, rules: dict[str, Any], progress: Progress) -> Iterator[str]:
    """Yield how each name under it breaks the rules, but for its children's reserved names."""
    grammars = Grammars([Branch(prefix=branch.prefix, rules=rules)])
    finder, after = NamespaceSnapshot(branch.namespace).branches, Q(key__gte=branch.prefix)
    names = Name.objects.filter(key__lt=end_of(branch.prefix)).order_by("key")
    progress.stage("Trying the names")
    while some := list(names.filter(after).values_list("key", "urn", "state")[:NAMES_AT_ONCE]):
        for key, urn, state in some:
            fault = state != "withdrawn" and grammars.fault(urn, key)
            if fault and (state != "reserved" or finder.longest(key) == branch):
                yield fault
        after = Q(key__gt=some[-1][0])
        progress(len(some))
