"""Store the new keys of a namespace's names when its rules change, while the names go on resolving.

A name is found by either of two columns, `key` and `lookup_key`. The second is usually NULL. There
may be millions of names, so their keys are stored in three steps, and no lock is held for long:

1. `prepare` stores each new key in the name's `lookup_key`, so that either key finds the name.
2. `switch` changes the prefixes of the branches, in the transaction that changes the rules.
3. `finish` replaces each old key by the new one, and allows names to be written again.

For example, if the new rules ignore letter case, the name urn:x:A has these columns:

                       key        lookup_key
    at first           urn:x:A    NULL
    after `prepare`    urn:x:A    urn:x:a
    after `finish`     urn:x:a    NULL

A Trial has already worked out the new keys, in a temporary SQLite table called `names`. There,
`old_key` and `old_lookup_key` are what the name has at first. `lookup_key` is what the new rules
give it, and `key` is the same unless the name has to keep its old key. `prepare` and `finish` copy
values from that temporary table to the site's own table of names.

This work runs under a job. Each transaction calls `progress.renew_lease()`, which raises if another
process has taken that job over.
"""

from itertools import islice

from django.db import connection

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
from namespaces.models.sort_keys import sort_key
from namespaces.names.history import apply_changes, entry_for
from namespaces.rights import OPERATOR
from registry.database.waiting import Turns
from urnkit.urn.prefix_map import PrefixTable

from .trial import MERGED, Trial

ROWS_AT_ONCE = 2_000
_NAMES = Name._meta.db_table
_BRANCHES = Branch._meta.db_table
# Two conditions on the trial's table. The first finds the names whose stored keys must change. A
# `lookup_key` that equals the key is stored as NULL, which is what nullif() does.
_CHANGED = "(key <> old_key OR nullif(lookup_key, key) IS NOT old_lookup_key)"
# The second finds the names whose new key is still the key of another name.
_TAKES_AN_OLD_KEY = "(key <> old_key AND key IN (SELECT old_key FROM names))"
_SET_KEYS = f"UPDATE {_NAMES} SET key = %s, sort_key = %s, lookup_key = %s WHERE id = %s"
# Two queries on the trial's table, each of which selects the four parameters of _SET_KEYS.
_NEW_KEYS = "SELECT key, sort_key(key), nullif(lookup_key, key), id FROM names"
_TEMPORARY_KEYS = "SELECT 'moving:' || id, NULL, NULL, id FROM names"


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
            select=(
                "SELECT lookup_key, id FROM names "
                "WHERE lookup_key <> old_key AND old_lookup_key IS NULL"
            ),
            update=f"UPDATE {_NAMES} SET lookup_key = %s WHERE id = %s",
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
        prefixes = PrefixTable(self.trial.branch_by_new_prefix)
        moved = []  # (new prefix, new parent's id, id) for each branch that changes
        entries = []
        for new, branch in self.trial.branch_by_new_prefix.items():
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
        self._copy_from_trial(
            "Storing the new keys",
            select=f"{_NEW_KEYS} WHERE {_CHANGED} AND NOT {_TAKES_AN_OLD_KEY}",
            update=_SET_KEYS,
        )
        with registry_lock(), names_lock(self.nid), connection.cursor() as cursor:
            self.progress.renew_lease()
            # A few names take another name's old key. Keys must be unique at every moment, so these
            # names first get a temporary key, and then their real one.
            for select in (_TEMPORARY_KEYS, _NEW_KEYS):
                rows = self.scratch.execute(f"{select} WHERE {_TAKES_AN_OLD_KEY}")
                cursor.executemany(_SET_KEYS, list(rows))
            Namespace.objects.filter(nid=self.nid).update(keyed_by=digest)

    def _copy_from_trial(self, stage: str, select: str, update: str) -> None:
        """Run `select` on the trial's table, and `update` on the site's with each row found."""
        (total,) = self.scratch.execute(f"SELECT count(*) FROM ({select})").fetchone()
        self.progress.stage(stage, total)
        rows = self.scratch.execute(select)
        turns = Turns()  # It pauses now and then, so that other writers get SQLite's lock.
        while batch := list(islice(rows, ROWS_AT_ONCE)):
            with turns, names_lock(self.nid), connection.cursor() as cursor:
                self.progress.renew_lease()
                cursor.executemany(update, batch)
            self.progress(len(batch))
