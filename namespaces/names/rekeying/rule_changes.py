"""Try new rules on a namespace's recorded names, and move their keys when the rules change."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing
from itertools import islice

from django.db import connection

from namespaces.models import Branch, HistoryAction, Name, Namespace, Token
from namespaces.models.key_field import end_of
from namespaces.names.history import apply_changes, entry_for
from namespaces.names.prefixes import BadPrefix, read_prefix
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches, rules_digest
from namespaces.names.writing.rows import key_and_fault
from namespaces.rights import OPERATOR
from registry.accounts.models import Account, Role
from registry.database.scratch import scratch_database
from registry.outbox.compose import write_to
from urnkit.grammar import Rules
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import Finding
from urnkit.urn.prefix_map import PrefixMap

from .lost_equivalence import SplitFinder

MOST_EXAMPLES = 3
_MESSAGES = {
    "names-refused": (
        "These rules refuse {}, such as {}. A refused name keeps its key and still resolves. "
        "Widen the rules, or give the reason why that is right."
    ),
    "names-merged": (
        "These rules would make {} the same as another, such as {}. Two names are never merged, "
        "so keep them apart."
    ),
    "names-split": (
        "These rules take an equivalence away from {}, such as {}. The other spelling could then "
        "be assigned anew, so keep the equivalence."
    ),
    "names-moved": (
        "These rules would move {} to another branch, such as {}. Keep each name with those who "
        "assigned it."
    ),
}
_MERGED = "SELECT key FROM names GROUP BY key HAVING count(*) > 1"


class Trial:
    """What new rules make of each recorded name. Its table lies on disk until it is closed."""

    def __init__(self, snapshot: NamespaceSnapshot, new: Matcher, *, find_splits: bool) -> None:
        self.snapshot, self.new = snapshot, new
        self.counts: Counter[str] = Counter()
        self.examples: defaultdict[str, list[str]] = defaultdict(list)
        self.prefixes = self._new_prefixes()
        self.splits = SplitFinder(snapshot.matcher, new) if find_splits else None
        self.scratch = scratch_database()
        self.scratch.execute(
            "CREATE TABLE names (id, urn, old_key, old_lookup_key, key, lookup_key)"
        )
        self.scratch.executemany("INSERT INTO names VALUES (?, ?, ?, ?, ?, ?)", self._rows())
        self.scratch.execute("CREATE INDEX by_key ON names (key)")
        merged = (
            f"SELECT count(*), min(urn), max(urn) FROM names WHERE key IN ({_MERGED}) GROUP BY key"
        )
        for count, first, last in self.scratch.execute(merged):
            self._note("names-merged", last and f"{first or 'a reserved name'} and {last}", count)

    def close(self) -> None:
        self.scratch.close()

    def findings(self) -> Iterator[Finding]:
        for code, count in self.counts.items():
            names = f"{count:,} recorded name{'s' * (count != 1)}" if count else "a branch"
            message = _MESSAGES[code].format(
                names, "; ".join(self.examples[code]) or "reserved ones"
            )
            if code == "names-refused":
                yield Finding(code, "warning", "abnf", message, "5.1")
            else:
                yield Finding(code, "error", "equivalence", message, "5")

    def apply(self) -> None:
        """Store the new prefixes and keys. Names that would merge keep the keys that they have."""
        keep_old = f"UPDATE names SET key = old_key WHERE key <> old_key AND key IN ({_MERGED})"
        while self.scratch.execute(keep_old).rowcount:
            pass  # An old key may in turn be the new key of a third name.
        changed = "FROM names WHERE key <> old_key OR nullif(lookup_key, key) IS NOT old_lookup_key"
        update = f"UPDATE {Name._meta.db_table} SET key = %s, lookup_key = %s WHERE id = %s"
        with connection.cursor() as cursor:
            # By way of keys that no name has, as two names may swap theirs.
            for columns in ("'moving:' || id, NULL, id", "key, nullif(lookup_key, key), id"):
                rows = self.scratch.execute(f"SELECT {columns} {changed}")
                while batch := list(islice(rows, 2_000)):
                    cursor.executemany(update, batch)
        self._move_branches()

    def _new_prefixes(self) -> dict[str, Branch]:
        """Return each branch by its new prefix. One that would merge or vanish keeps its own."""
        branches = self.snapshot.branches.by_prefix
        wanted = {old: self._key_prefix(branch.spelling) or old for old, branch in branches.items()}
        while shared := {new for new, count in Counter(wanted.values()).items() if count > 1}:
            for old in [old for old, new in wanted.items() if new in shared and new != old]:
                self._note("names-merged", f"the branches {old} and {wanted[old]}", 0)
                wanted[old] = old
        return {new: branches[old] for old, new in wanted.items()}

    def _key_prefix(self, spelling: str) -> str | None:
        try:
            return read_prefix(spelling, self.new).key
        except BadPrefix:
            return None

    def _rows(self) -> Iterator[tuple[object, ...]]:
        snapshot, new_branches = self.snapshot, PrefixMap(self.prefixes)
        head = f"urn:{snapshot.nid}:"
        for pk, urn, old_key, old_lookup_key, state in _names_under(head):
            shown = "" if state == "reserved" else urn
            lookup_key, fault = key_and_fault(urn, snapshot.nid, self.new)
            branch, key = snapshot.branches.longest(old_key), old_key if fault else lookup_key
            if fault and snapshot.matcher.accepts(urn[len(head) :]):
                self._note("names-refused", shown)
            if (new_branch := new_branches.longest(key)) != branch:
                self._note("names-moved", shown)
                key = key if new_branch else old_key
            if shown and self.splits and (other := self.splits.lost_spelling(urn[len(head) :])):
                self._note("names-split", f"{urn}, which is also {head}{other}")
            yield pk, shown, old_key, old_lookup_key, key, lookup_key

    def _note(self, code: str, example: str, count: int = 1) -> None:
        self.counts[code] += count
        if example and len(self.examples[code]) < MOST_EXAMPLES:
            self.examples[code].append(example)

    def _move_branches(self) -> None:
        moving = {new: branch for new, branch in self.prefixes.items() if new != branch.prefix}
        for token in Token.objects.filter(prefix__startswith=f"urn:{self.snapshot.nid}:"):
            holder = self.snapshot.branches.by_prefix.get(token.prefix)
            token.prefix = (
                self._key_prefix(holder.spelling if holder else token.prefix) or token.prefix
            )
            token.save(update_fields=["prefix"])
        for branch in moving.values():
            Branch.objects.filter(pk=branch.pk).update(prefix=f"moving:{branch.pk}")
        new_branches = PrefixMap(self.prefixes)
        for new, branch in self.prefixes.items():
            parent = next(islice(new_branches.enclosing(new), 1, None), None)
            if new in moving or parent != branch.parent:
                changes, branch.parent = apply_changes(branch, {"prefix": new}), parent
                branch.save(update_fields=["prefix", "parent"])
                entry_for(
                    branch,
                    OPERATOR,
                    HistoryAction.UPDATED,
                    changes,
                    "The namespace’s rules changed.",
                ).save()


def findings_on_names(namespace: Namespace, rules: Rules) -> list[Finding]:
    """Return what a revision with these rules would do to the recorded names and branches."""
    snapshot = NamespaceSnapshot.read(namespace.nid)
    if rules_digest(rules) == snapshot.digest:
        return []
    with closing(Trial(snapshot, Matcher(rules, snapshot.nid), find_splits=True)) as trial:
        return list(trial.findings())


def rekey(namespace: Namespace) -> None:
    """Give names and branches the keys of the rules now in force, if they have other ones."""
    with changing_branches(namespace.nid) as snapshot:
        if snapshot.namespace.keyed_by == snapshot.digest:
            return
        with closing(Trial(snapshot, snapshot.matcher, find_splits=False)) as trial:
            trial.apply()
            if "names-merged" in trial.counts:
                context = {"namespace": namespace, "examples": trial.examples["names-merged"]}
                registrars = Account.objects.with_role(Role.REGISTRAR)
                write_to(
                    registrars,
                    f"Names in {namespace} have become equivalent",
                    "mail/merged.txt",
                    context,
                )
        Namespace.objects.filter(pk=namespace.pk).update(keyed_by=snapshot.digest)


def rekey_outdated() -> None:
    """Follow the changes that a new release has made to built-in rules."""
    keyed = Namespace.objects.filter(origin="iana").exclude(keyed_by="")
    for namespace in keyed:
        if namespace.keyed_by != rules_digest(namespace.rules_in_force):
            rekey(namespace)


def _names_under(prefix: str) -> Iterator[tuple[int, str, str, str | None, str]]:
    after = prefix
    while rows := list(
        Name.objects.filter(key__gt=after, key__lt=end_of(prefix))
        .order_by("key")
        .values_list("pk", "urn", "key", "lookup_key", "state")[:2_000]
    ):
        yield from rows
        after = rows[-1][2]
