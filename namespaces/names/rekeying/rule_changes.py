"""Start a change of a namespace's rules, and complete one that was interrupted.

New rules can give recorded names new equivalence keys. A namespace's `keyed_by` is the digest of
the rules that made its stored keys. `changing_rules` first sets it to CHANGING, which refuses all
writes of its names. A Trial then works out the new keys, and a RuleChange stores them in three
steps: `prepare`, `switch` and `finish`. The last step sets `keyed_by` to the new rules' digest.

If the process dies, the job `rekey` gives every name the key of whichever rules are then in force.
"""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from django.db.models import Q
from django.utils import timezone

from namespaces.models import Name, Namespace
from namespaces.models.namespace import CHANGING
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches, rules_digest
from namespaces.refusals import Busy, Refused
from namespaces.rights import Actor
from registry.accounts.models import Account, Role
from registry.jobs import defining, running
from registry.jobs.running import NO_PROGRESS, Progress
from registry.outbox.compose import write_to
from urnkit.grammar import Rules
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import Finding

from .storing_keys import RuleChange
from .trial import Trial

# With more names or more branches than this, a trial takes long enough to need a job.
FEW_NAMES = 1_000
FEW_BRANCHES = 20


def changes_keys(namespace: Namespace, rules: Rules) -> bool:
    """Return whether these rules could give a name another verdict or key."""
    return rules_digest(rules) != rules_digest(namespace.rules_in_force)


def is_long_to_try(namespace: Namespace | None, rules: Rules) -> bool:
    """Return whether trying these rules on the namespace's names needs a job."""
    if namespace is None or not (namespace.is_ours and changes_keys(namespace, rules)):
        return False
    names = Name.objects.under(f"urn:{namespace.nid}:").order_by("key")
    return names[FEW_NAMES:].exists() or namespace.branches.all()[FEW_BRANCHES:].exists()


def findings_on_names(
    namespace: Namespace, rules: Rules, reader: Actor, progress: Progress = NO_PROGRESS
) -> list[Finding]:
    """Return what a revision with these rules would do to the names that this reader may see."""
    snapshot = NamespaceSnapshot.read(namespace.nid)
    if not changes_keys(snapshot.namespace, rules):
        return []
    with closing(Trial(snapshot, Matcher(rules, snapshot.nid), progress, reader)) as trial:
        return list(trial.findings())


@contextmanager
def changing_rules(nid: str, rules: Rules, outer: Progress) -> Iterator[RuleChange]:
    """Stop writes of names, try the new rules, and yield the RuleChange.

    Within the block, the caller calls `prepare` and `switch`. `finish` runs when the block ends.
    `outer` is the progress of the work that is changing the rules.
    """
    with ExitStack() as stack:
        # `covered_by` stores a `rekey` job as a safety net, and deletes it on a clean exit.
        # So that job runs only if this change fails or the process dies.
        try:
            progress = stack.enter_context(running.covered_by(rekey, _job_key(nid), outer, nid=nid))
        except running.Postponed:  # The namespace has such a job already.
            raise Busy(
                f"“{nid}” is busy with another change of its rules. Try again soon."
            ) from None
        snapshot = _stop_writes(nid)
        old_keyed_by = snapshot.namespace.keyed_by  # The snapshot was read before CHANGING was set.
        trial = stack.enter_context(closing(Trial(snapshot, Matcher(rules, nid), progress)))
        change = RuleChange(trial)
        try:
            yield change
        except Refused:
            if not change.has_begun:  # No key has been stored, so just allow writes again.
                with changing_branches(nid):
                    progress.renew_lease()  # This raises if another process has taken the job.
                    Namespace.objects.filter(nid=nid).update(keyed_by=old_keyed_by)
                stack.close()  # Exit cleanly before raising, so that the `rekey` job is deleted.
            raise
        change.finish(rules_digest(rules))


@defining.task("rekey", "Giving names the keys of new rules")
def rekey(progress: Progress, nid: str) -> None:
    """Give names and branches the keys of the rules now in force, unless they have them already."""
    if NamespaceSnapshot.read(nid).is_keyed:
        return
    snapshot = _stop_writes(nid)
    with closing(Trial(snapshot, snapshot.matcher, progress)) as trial:
        change = RuleChange(trial)
        change.prepare()
        with changing_branches(nid):
            change.switch()
            if "names-merged" in trial.counts:
                write_to(
                    Account.objects.with_role(Role.REGISTRAR),
                    f"Names in {nid} have become equivalent",
                    "mail/merged.txt",
                    {"namespace": snapshot.namespace, "examples": trial.examples["names-merged"]},
                )
        change.finish(snapshot.digest)


def rekey_outdated() -> None:
    """Rekey each namespace whose built-in rules are new, or whose last change was interrupted."""
    has_builtin_rules = Q(origin="iana", adopted=None)
    keyed = Namespace.objects.filter(has_builtin_rules | Q(keyed_by=CHANGING)).exclude(keyed_by="")
    for namespace in keyed:
        if namespace.keyed_by != rules_digest(namespace.rules_in_force):
            # With `patient`, the job runs here to its end, however long that takes.
            running.start(rekey, None, _job_key(namespace.nid), patient=True, nid=namespace.nid)


def queue_unfinished_changes() -> None:
    """Queue a job for each namespace that is stuck in CHANGING, in case its last job has failed."""
    for nid in Namespace.objects.filter(keyed_by=CHANGING).values_list("nid", flat=True):
        running.queue(rekey, None, _job_key(nid), nid=nid)


def _stop_writes(nid: str) -> NamespaceSnapshot:
    with changing_branches(nid) as snapshot:
        Namespace.objects.filter(nid=nid).update(keyed_by=CHANGING, rekeyed=timezone.now())
    return snapshot


def _job_key(nid: str) -> str:
    return f"keys {nid}"
