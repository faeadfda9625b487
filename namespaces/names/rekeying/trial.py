"""Try new rules on a namespace's recorded names, without a lock and without changing anything.

A Trial works out each name's new key, and keeps it in a temporary SQLite table. Its `findings` tell
the reviewers of a revision which names would be refused, merged, split or moved to another branch.
`storing_keys` reads the same table to store the keys.

In that table, `lookup_key` is the key that the new rules give a name. `key` is the key that the
name will be stored under. The two are equal unless the name has to keep its old key, for example
because the new rules refuse it. `old_key` and `old_lookup_key` are what the Name has stored now.
A Name stores its lookup key only if that differs from its key, so `old_lookup_key` is usually NULL.

If the new rules ignore letter case, a row may be:

    urn        key        lookup_key    old_key    old_lookup_key
    urn:x:A    urn:x:a    urn:x:a       urn:x:A    NULL

The column `urn` is only for quoting in findings, so it is "" for a reserved name, which is private.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from django.template.defaultfilters import pluralize

from namespaces.models import Branch, Name
from namespaces.models.key_field import end_of
from namespaces.names.prefixes import BadPrefix, read_prefix
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.rows import key_and_fault
from namespaces.rights import OPERATOR, Actor
from registry.database.scratch import scratch_database
from registry.jobs.running import Progress
from urnkit.grammar.lint.lost_equivalence import SplitFinder
from urnkit.grammar.matching.matcher import Matcher
from urnkit.urn import Finding
from urnkit.urn.prefix_map import PrefixTable

MOST_EXAMPLES = 3
NAMES_AT_ONCE = 2_000
# By the code of a finding. The first {} is a count of names, and the second has examples.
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
# A query for the new keys that several names would share.
MERGED = "SELECT key FROM names GROUP BY key HAVING count(*) > 1"


class Trial:
    """What new rules make of each recorded name. Its table lies on disk until it is closed."""

    def __init__(
        self,
        snapshot: NamespaceSnapshot,
        new_matcher: Matcher,
        progress: Progress,
        reader: Actor = OPERATOR,
    ) -> None:
        """Run the trial. Reserved names are private, so only those that `reader` may see count."""
        self.snapshot = snapshot
        self.new_matcher = new_matcher
        self.progress = progress
        self.maintains = cache(reader.maintains)
        self.counts: Counter[str] = Counter()
        self.examples: defaultdict[str, list[str]] = defaultdict(list)
        self.branch_by_new_prefix = self._work_out_prefixes()
        # This finds spellings that the old rules treat as the same name, and the new rules do not.
        self.splits = (
            None if new_matcher is snapshot.matcher else SplitFinder(snapshot.matcher, new_matcher)
        )
        self.scratch = scratch_database()
        self.scratch.execute(
            "CREATE TABLE names (id, urn, old_key, old_lookup_key, key, lookup_key)"
        )
        self.scratch.executemany("INSERT INTO names VALUES (?, ?, ?, ?, ?, ?)", self._rows())
        self.scratch.execute("CREATE INDEX by_key ON names (key)")
        self._note_merged_names()

    def _note_merged_names(self) -> None:
        merged = (
            f"SELECT count(*), min(urn), max(urn) FROM names WHERE key IN ({MERGED}) GROUP BY key"
        )
        for count, first, last in self.scratch.execute(merged):
            # The "" of a reserved name sorts first. So `first` is empty if any of the names is
            # reserved, and `last` is empty if all of them are.
            example = f"{first or 'a reserved name'} and {last}" if last else ""
            self._note("names-merged", example, count)

    def close(self) -> None:
        self.scratch.close()

    def findings(self) -> Iterator[Finding]:
        for code, count in self.counts.items():
            # The count is 0 if only branches would merge.
            names = f"{count:,} recorded name{pluralize(count)}" if count else "a branch"
            examples = "; ".join(self.examples[code]) or "reserved ones"
            message = _MESSAGES[code].format(names, examples)
            # The last argument of a Finding is the section of RFC 8141 that applies.
            if code == "names-refused":
                yield Finding(code, "warning", "abnf", message, "5.1")
            else:
                yield Finding(code, "error", "equivalence", message, "5")

    def _work_out_prefixes(self) -> dict[str, Branch]:
        """Return each branch by its new prefix.

        A branch keeps its old prefix if the new rules refuse it, or give it another branch's.
        """
        branches = self.snapshot.branches.all().by_prefix
        self.progress.stage("Trying the rules on the branches", len(branches))
        new_by_old = {
            old: self.key_prefix(branch.spelling) or old for old, branch in branches.items()
        }
        # A branch that keeps its old prefix may in turn clash with a third, so this repeats.
        while shared := {new for new, count in Counter(new_by_old.values()).items() if count > 1}:
            for old, new in list(new_by_old.items()):
                if new in shared and new != old:
                    self._note("names-merged", f"the branches {old} and {new}", count=0)
                    new_by_old[old] = old
        return {new: branches[old] for old, new in new_by_old.items()}

    def key_prefix(self, spelling: str) -> str | None:
        """Return the key of a prefix under the new rules, or None if they refuse the prefix."""
        self.progress()  # Count one more prefix as done.
        try:
            return read_prefix(spelling, self.new_matcher).key
        except BadPrefix:
            return None

    def _rows(self) -> Iterator[tuple[object, ...]]:
        """Yield each name's row for the temporary table, and note what would happen to it."""
        snapshot = self.snapshot
        head = f"urn:{snapshot.nid}:"
        new_branches = PrefixTable(self.branch_by_new_prefix)
        old_branches = snapshot.branches.all()
        self.progress.stage("Trying the rules on the names", Name.objects.under(head).count())
        for pk, urn, old_key, old_lookup_key, state in _names_under(head, self.progress):
            old_branch = old_branches.longest(old_key)
            is_public = state != "reserved"
            if not (is_public or self.maintains(old_branch)):
                continue
            shown = urn if is_public else ""  # Findings never quote a reserved name.
            nss = urn[len(head) :]
            lookup_key, fault = key_and_fault(urn, snapshot.nid, self.new_matcher)
            key = old_key if fault else lookup_key
            if fault and snapshot.matcher.accepts(nss):  # Only the new rules refuse the name.
                self._note("names-refused", shown)
            new_branch = new_branches.longest(key)
            if new_branch != old_branch:
                self._note("names-moved", shown)
                if new_branch is None:  # Every name must lie in a branch, so it keeps its old key.
                    key = old_key
            if is_public and self.splits:
                lost_spelling = self.splits.lost_spelling(nss)
                if lost_spelling:
                    self._note("names-split", f"{urn}, which is also {head}{lost_spelling}")
            yield pk, shown, old_key, old_lookup_key, key, lookup_key

    def _note(self, code: str, example: str, count: int = 1) -> None:
        """Count names under the code of a finding, and keep the first few examples."""
        self.counts[code] += count
        if example and len(self.examples[code]) < MOST_EXAMPLES:
            self.examples[code].append(example)


def _names_under(
    prefix: str, progress: Progress
) -> Iterator[tuple[int, str, str, str | None, str]]:
    """Yield the columns of each name under a prefix, reading a few names at a time."""
    names = Name.objects.filter(key__lt=end_of(prefix)).order_by("key")
    columns = names.values_list("pk", "urn", "key", "lookup_key", "state")
    last_key = prefix
    while rows := list(columns.filter(key__gt=last_key)[:NAMES_AT_ONCE]):
        yield from rows
        progress(len(rows))
        _, _, last_key, _, _ = rows[-1]
