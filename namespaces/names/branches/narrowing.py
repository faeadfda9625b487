"""Give a branch a grammar of its own, which is stricter than its namespace's.

A job first tries the grammar on the recorded names, so that the maintainer learns how many of them
break it. names/grammars.py applies the grammar afterwards.
"""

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
    """Return a branch's grammar as text for people to read, or "" if it has none.

    That is the pattern from the rules builder if the grammar was made there, and otherwise ABNF.
    """
    rules = Rules.from_dict(branch.rules)
    design = builder.read_back(rules) if branch.rules else None
    return builder.write_pattern(design, branch.namespace.nid) if design else rules.abnf


@refusable_task("try_and_narrow", "Trying a grammar on the recorded names")
def try_and_narrow(progress: Progress, back: str, page: str, **wanted: Any) -> Result:
    """Set a branch's grammar, unless more recorded names break it than the person has accepted.

    On success, the person is sent to the URL `back`. Otherwise they return to the form at the URL
    `page`, which shows some of those names. `wanted` has these keys:

    - `by` and `branch`: the ids of the person's account and of the branch.
    - `rules`: the new grammar.
    - `replaces`: the grammar that the branch had when the form was sent.
    - `accepted`: how many names may break the new grammar.
    - `typed`: the contents of the form, so that it can be shown again.
    """
    by = Actor(Account.objects.get(pk=wanted["by"]))
    branch = Branch.objects.get(pk=wanted["branch"])
    by.require_maintains(branch)
    count = 0
    shown: list[str] = []
    for fault in _faults(branch, wanted["rules"], progress):
        count += 1
        if len(shown) < MOST_SHOWN:
            shown.append(fault)
    if count > wanted["accepted"]:
        # The form's page uses `?tried=` to find this job, and shows the result that is returned.
        job_id = progress.job.pk if progress.job else ""
        found = {"broken": count, "faults": shown, "typed": wanted["typed"]}
        return found | {"page": f"{page}?tried={job_id}"}
    set_grammar(branch, by, wanted["rules"], wanted["replaces"])
    return {"page": back, "messages": [["success", "The branch has its grammar."]]}


def set_grammar(branch: Branch, by: Actor, rules: dict[str, Any], replaces: dict[str, Any]) -> None:
    """Store `rules` as the branch's grammar. Empty rules remove the grammar.

    `replaces` is the grammar that the person saw. If it has been changed since, this raises Stale.
    """
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        by.require_maintains(branch)
        if branch.rules == rules:
            return
        if branch.rules != replaces:
            raise Stale("Someone has changed the grammar meanwhile, so yours was not saved.")
        before = pattern_of(branch)
        branch.rules = rules
        branch.save(update_fields=["rules"])
        try:  # The branch's pattern for minting names must still give valid names.
            check_settings(NamespaceSnapshot.read(snapshot.nid), branch, pattern_is_new=False)
        except Refused as refusal:
            raise Refused(f"Change how the branch mints first. {refusal}") from None
        changes = {"grammar": [before, pattern_of(branch)]}
        entry_for(branch, by, HistoryAction.UPDATED, changes).save()


def _faults(branch: Branch, rules: dict[str, Any], progress: Progress) -> Iterator[str]:
    """Yield a message for each name under the branch that breaks the rules.

    Withdrawn names do not count. Nor do the reserved names of its children, which are private.
    """
    # Grammars reads the rules from branches, so give it an unsaved branch that has the new rules.
    grammars = Grammars([Branch(prefix=branch.prefix, rules=rules)])
    branches = NamespaceSnapshot(branch.namespace).branches
    names = Name.objects.filter(key__lt=end_of(branch.prefix)).order_by("key")
    unread = Q(key__gte=branch.prefix)  # This lower bound moves up after each chunk of names.
    progress.stage("Trying the names")
    while rows := list(names.filter(unread).values_list("key", "urn", "state")[:NAMES_AT_ONCE]):
        for key, urn, state in rows:
            if state == "withdrawn":
                continue
            fault = grammars.fault(urn, key)
            if not fault:
                continue
            is_private_to_child = state == "reserved" and branches.longest(key) != branch
            if not is_private_to_child:
                yield fault
        last_key, _, _ = rows[-1]
        unread = Q(key__gt=last_key)
        progress(len(rows))
