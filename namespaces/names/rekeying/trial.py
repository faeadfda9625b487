"""Try rules on a namespace's recorded names, without a lock and without changing anything."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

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
from urnkit.urn.prefix_map import PrefixMap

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
MERGED = "SELECT key FROM names GROUP BY key HAVING count(*) > 1"


class Trial:
    """What new rules make of each recorded name. Its table lies on disk until it is closed."""

    def __init__(
        self,
        snapshot: NamespaceSnapshot,
        new: Matcher,
        progress: Progress,
        reader: Actor = OPERATOR,
    ) -> None:
        """Reserved names count only where `reader` may see them, or a trial would tell of them."""
        self.snapshot, self.new, self.progress = snapshot, new, progress
        self.maintains = cache(reader.maintains)
        self.counts: Counter[str] = Counter()
        self.examples: defaultdict[str, list[str]] = defaultdict(list)
        self.prefixes = self._new_prefixes()
        self.splits = None if new is snapshot.matcher else SplitFinder(snapshot.matcher, new)
        self.scratch = scratch_database()
        self.scratch.execute(
            "CREATE TABLE names (id, urn, old_key, old_lookup_key, key, lookup_key)"
        )
        self.scratch.executemany("INSERT INTO names VALUES (?, ?, ?, ?, ?, ?)", self._rows())
        self.scratch.execute("CREATE INDEX by_key ON names (key)")
        merged = (
            f"SELECT count(*), min(urn), max(urn) FROM names WHERE key IN ({MERGED}) GROUP BY key"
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

    def _new_prefixes(self) -> dict[str, Branch]:
        """Return each branch by its new prefix. One that would merge or vanish keeps its own."""
        branches = self.snapshot.branches.all().by_prefix
        self.progress.stage("Trying the rules on the branches", len(branches))
        wanted = {old: self.key_prefix(branch.spelling) or old for old, branch in branches.items()}
        while shared := {new for new, count in Counter(wanted.values()).items() if count > 1}:
            for old in [old for old, new in wanted.items() if new in shared and new != old]:
                self._note("names-merged", f"the branches {old} and {wanted[old]}", 0)
                wanted[old] = old
        return {new: branches[old] for old, new in wanted.items()}

    def key_prefix(self, spelling: str) -> str | None:
        self.progress()
        try:
            return read_prefix(spelling, self.new).key
        except BadPrefix:
            return None

    def _rows(self) -> Iterator[tuple[object, ...]]:
        snapshot, new_branches = self.snapshot, PrefixMap(self.prefixes)
        head = f"urn:{snapshot.nid}:"
        old_branches = snapshot.branches.all()
        self.progress.stage("Trying the rules on the names", Name.objects.under(head).count())
        for pk, urn, old_key, old_lookup_key, state in _names_under(head, self.progress):
            branch, shown = old_branches.longest(old_key), "" if state == "reserved" else urn
            if not (shown or self.maintains(branch)):
                continue
            lookup_key, fault = key_and_fault(urn, snapshot.nid, self.new)
            key = old_key if fault else lookup_key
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


def _names_under(
    prefix: str, progress: Progress
) -> Iterator[tuple[int, str, str, str | None, str]]:
    after = prefix
    while rows := list(
        Name.objects.filter(key__gt=after, key__lt=end_of(prefix))
        .order_by("key")
        .values_list("pk", "urn", "key", "lookup_key", "state")[:2_000]
    ):
        yield from rows
        progress(len(rows))
        after = rows[-1][2]
