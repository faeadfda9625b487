"""Store the new keys of a namespace's names when its rules change, while the names go on resolving.

A name is found by either of two columns, `key` and `lookup_key`. The second is usually NULL.

A Trial has already worked out the new keys, in a temporary SQLite table called `names`. There,
`old_key` and `old_lookup_key` are what the name has now. `lookup_key` is what the new rules give
it, and `key` is the same unless the name has to keep its old key.

There may be millions of names, so storing the keys takes several steps, and holds no lock for long:

1. The namespace's `keyed_by` is set to CHANGING, which refuses all writes of its names.
2. `prepare` stores each new key in the name's `lookup_key`, so that either key finds the name.
3. `switch` changes the prefixes of the branches, in the transaction that changes the rules.
4. `finish` replaces each old key by the new one, and allows writes again.

If the process dies, the job `rekey` gives every name the key of whichever rules are then in force.
Each transaction here renews its lease on that job with `progress.renew_lease()`, which raises if
another process has taken the job over.
"""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice

from django.db import connection
from django.db.models import Q
from django.utils import timezone

from namespaces.locks import names_lock, registry_lock
from namespaces.models import (
    Branch,
    BranchRequest,
    HistoryAction,
    HistoryEntry,
    MoveRule,
    Name,
    Namespace,
    Token,
)
from namespaces.models.namespace import CHANGING
from namespaces.models.sort_keys import sort_key
from namespaces.names.history import apply_changes, entry_for
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches, rules_digest
from namespaces.refusals import Busy, Refused
from namespaces.rights import OPERATOR, Actor
from registry.accounts.models import Account, Role
from registry.database.waiting import Turns
from registry.jobs import defining, running
from registry.jobs.running import NO_PROGRESS, Progress
from registry.outbox.compose import write_to
from urnkit.grammar import Rules
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import Finding
from urnkit.urn.prefix_map import PrefixTable

from .trial import MERGED, Trial

# With more names or more branches than this, a trial takes long enough to need a job.
FEW_NAMES = 1_000
FEW_BRANCHES = 20
ROWS_AT_ONCE = 2_000
_NAMES = Name._meta.db_table
_BRANCHES = Branch._meta.db_table
# Two conditions on the trial's table. The first finds the names whose stored keys must change. A
# `lookup_key` that equals the key is stored as NULL, which is what nullif() does.
_CHANGED = "(key <> old_key OR nullif(lookup_key, key) IS NOT old_lookup_key)"
# The second finds the names whose new key is still the key of another name.
_TAKES_AN_OLD_KEY = "(key <> old_key AND key IN (SELECT old_key FROM names))"
_SET_KEYS = f"UPDATE {_NAMES} SET key = %s, sort_key = %s, lookup_key = %s WHERE id = %s"


class RuleChange:
    """The steps from a trial to new keys: `prepare`, `switch` with the rules, and `finish`."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.scratch = trial.scratch  # the connection to the trial's temporary database
        self.progress = trial.progress
        self.nid = trial.snapshot.nid
        self.has_begun = False
        self.rows_with_prefix: list[Token | BranchRequest | MoveRule] = []

    def prepare(self) -> None:
        """Let each name be found by its new key too.

        Names that would share a new key keep their old keys, since two names are never merged.
        """
        self.has_begun = True
        # MERGED is a query for the new keys that several names would share.
        keep_old = f"UPDATE names SET key = old_key WHERE key <> old_key AND key IN ({MERGED})"
        while self.scratch.execute(keep_old).rowcount:
            pass  # Repeat, because a kept old key may clash with the new key of a third name.
        self._copy_from_trial(
            "Preparing the new keys",
            f"UPDATE {_NAMES} SET lookup_key = %s WHERE id = %s",
            "lookup_key, id FROM names WHERE lookup_key <> old_key AND old_lookup_key IS NULL",
        )
        self._work_out_other_prefixes()

    def _work_out_other_prefixes(self) -> None:
        """Give tokens, move rules and requests their new prefixes, in memory until `switch`."""
        branches = self.trial.snapshot.branches.all().by_prefix
        self.rows_with_prefix += Token.objects.filter(prefix__startswith=f"urn:{self.nid}:")
        self.rows_with_prefix += MoveRule.objects.filter(prefix__startswith=f"urn:{self.nid}:")
        self.rows_with_prefix += BranchRequest.objects.filter(namespace__nid=self.nid)
        for row in self.rows_with_prefix:
            # The new key is made from the prefix as a person spelt it, where that is known.
            if row.prefix in branches:
                spelling = branches[row.prefix].spelling
            elif isinstance(row, BranchRequest):
                spelling = row.spelling
            else:
                spelling = row.prefix
            row.prefix = self.trial.key_prefix(spelling) or row.prefix

    def switch(self) -> None:
        """Store the new prefixes of branches, tokens, move rules and requests, under the lock."""
        self.progress.renew_lease()
        for row in self.rows_with_prefix:
            type(row).objects.filter(pk=row.pk).update(prefix=row.prefix)
        prefixes = PrefixTable(self.trial.prefixes)
        moved = []  # (new prefix, new parent's id, id) for each branch that changes
        entries = []
        for new, branch in self.trial.prefixes.items():
            # `enclosing` yields the branch itself first, so the second one is its parent.
            parent = next(islice(prefixes.enclosing(new), 1, None), None)
            if new != branch.prefix or parent != branch.parent:
                moved.append((new, parent.pk if parent else None, branch.pk))
                changes = apply_changes(branch, {"prefix": new})
                note = "The namespace’s rules changed."
                entries.append(entry_for(branch, OPERATOR, HistoryAction.UPDATED, changes, note))
        update = f"UPDATE {_BRANCHES} SET prefix = %s, parent_id = %s WHERE id = %s"
        with connection.cursor() as cursor:
            # Prefixes are unique and two branches may swap theirs, so each gets a temporary one.
            cursor.executemany(update, [(f"moving:{pk}", parent, pk) for _, parent, pk in moved])
            cursor.executemany(update, moved)
        HistoryEntry.objects.bulk_create(entries, 500)

    def finish(self, digest: str) -> None:
        """Replace the old keys by the new, and allow writes again. `digest` names the new rules."""
        self.scratch.create_function("sort_key", 1, sort_key)
        # This selects the four parameters of _SET_KEYS.
        keys = "key, sort_key(key), nullif(lookup_key, key), id FROM names"
        self._copy_from_trial(
            "Storing the new keys",
            _SET_KEYS,
            f"{keys} WHERE {_CHANGED} AND NOT {_TAKES_AN_OLD_KEY}",
        )
        with registry_lock(), names_lock(self.nid), connection.cursor() as cursor:
            self.progress.renew_lease()
            # A few names take another name's old key. Keys must be unique at every moment, so these
            # names first get a temporary key, and then their real one.
            temporary_keys = "'moving:' || id, NULL, NULL, id FROM names"
            for columns in (temporary_keys, keys):
                rows = self.scratch.execute(f"SELECT {columns} WHERE {_TAKES_AN_OLD_KEY}")
                cursor.executemany(_SET_KEYS, list(rows))
            Namespace.objects.filter(nid=self.nid).update(keyed_by=digest)

    def _copy_from_trial(self, stage: str, update: str, selection: str) -> None:
        """Run the statement `update` for each row of `SELECT selection` in the trial's table."""
        (total,) = self.scratch.execute(f"SELECT count(*) FROM (SELECT {selection})").fetchone()
        self.progress.stage(stage, total)
        rows = self.scratch.execute(f"SELECT {selection}")
        turns = Turns()  # It pauses now and then, so that other writers get SQLite's lock.
        while batch := list(islice(rows, ROWS_AT_ONCE)):
            with turns, names_lock(self.nid), connection.cursor() as cursor:
                self.progress.renew_lease()
                cursor.executemany(update, batch)
            self.progress(len(batch))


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
    `covered_by` stores a `rekey` job, which runs only if the block fails or the process dies.
    `outer` is the progress of the work that is changing the rules.
    """
    with ExitStack() as stack:
        try:
            progress = stack.enter_context(running.covered_by(rekey, _job_key(nid), outer, nid=nid))
        except running.Postponed:
            raise Busy(
                f"“{nid}” is busy with another change of its rules. Try again soon."
            ) from None
        snapshot = _stop_writes(nid)
        trial = stack.enter_context(closing(Trial(snapshot, Matcher(rules, nid), progress)))
        change = RuleChange(trial)
        try:
            yield change
        except Refused:
            if not change.has_begun:  # No key has been stored, so just allow writes again.
                with changing_branches(nid):
                    progress.renew_lease()
                    Namespace.objects.filter(nid=nid).update(keyed_by=snapshot.namespace.keyed_by)
                stack.close()  # Leaving `covered_by` without an error deletes the `rekey` job.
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
        # `keyed_by` is the digest of the rules that made the stored keys, or else CHANGING.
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
