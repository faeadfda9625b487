"""Merge one writer's addresses with those that other writers have given the same name.

A name can have addresses (URLs) from its maintainers and from depositors. A depositor is either the
repository that owns the name, or an archive that keeps a copy. A depositor's write replaces only
its own addresses. So beside `urls`, which has all the addresses in order, a name has `deposits`,
which says who gave each:

    {"url": "https://archive.example/1", "by": 7, "archive": true, "priority": 5, "rules": [3]}

- `by` is the depositor's primary key. An address with no `by` is the maintainers'.
- `priority` is a number that clients of the German National Library's API can set and read.
- `rules` has the ids of the MoveRules that rewrote the address when it was given. A move replaces a
  prefix of many addresses, and its rule applies that to later writes. Undoing the move uses these
  ids to change the address back.

A key with no value is left out. A deposit whose address is not in `urls` was removed by a
maintainer. It is kept so that the depositor cannot put the address back.
"""

from collections.abc import Iterable, Mapping, Sequence

from namespaces.models import Depositor
from namespaces.names.addresses import as_uri
from urnkit.urn import limits

from .depositor_rights import is_allowed, outside_starts
from .move_rules import NO_RULES, MoveRules
from .problems import BadRow, RowWarning
from .storage import Record

# The most addresses that one archive may give a name, so that it cannot crowd the owner out.
ARCHIVE_URLS = 5
NOTHING_YET: Record = {"urls": [], "deposits": []}  # the addresses of a new name


class Addresses:
    """A name's addresses, as one writer may change them.

    The writer is the `depositor`, or a maintainer if that is None. `old` has the stored values.
    Call `after` to get the addresses that a write leaves.

    For example, a name has the addresses [R1, M, A], from a repository, a maintainer and an
    archive. If the repository writes [R2], the name gets [R2, M, A]. If a maintainer writes [M2],
    the name gets [M2, R1, A]. Archives' addresses always come last.
    """

    def __init__(
        self, old: Record, depositor: Depositor | None, moves: MoveRules = NO_RULES
    ) -> None:
        # `widened` also allows the depositor the URL prefixes to which its own have been moved.
        self.depositor = moves.widened(depositor) if depositor else None
        self.writer_id = depositor.pk if depositor else None
        self.moves = moves  # the rules that turn a depositor's old addresses into new ones
        self.urls = [as_uri(url) for url in old["urls"]]
        self.deposits: dict[str, Record] = {deposit["url"]: deposit for deposit in old["deposits"]}
        # The addresses that this writer has given. All the maintainers count as one writer.
        self.own = [url for url in self.urls if self.giver(url) == self.writer_id]
        self.removed = [url for url in self.deposits if url not in self.urls]  # by a maintainer
        # The move rules use these to settle whether an address that the writer gives is an old one.
        self.known = self.urls + self.removed
        self._rule_ids_by_target: dict[str, list[int]] = {}  # filled by `_with_moves_applied`

    def after(
        self, fields: Record, priorities: Mapping[str, int], warnings: list[RowWarning]
    ) -> Record:
        """Return the name's new `urls` and `deposits`, and add any warnings to `warnings`.

        `fields` comes from the row. Its "urls" replaces the writer's own addresses, and its
        "remove_urls" lists addresses to drop. Either may be missing. `priorities` is by address.
        """
        if self.depositor and self.moves is not NO_RULES:
            fields = self._with_moves_applied(fields, warnings)
            priorities = {self.meant_by(url): priority for url, priority in priorities.items()}
        to_remove = fields.get("remove_urls", ())
        given = [url for url in fields.get("urls", self.own) if url not in to_remove]
        if self.depositor:
            accepted = self._accepted_from_depositor(given, to_remove, self.depositor, warnings)
            urls = self._merged_for_depositor(accepted)
            deposits = self._deposits_after(accepted, urls, priorities)
        else:
            urls = [url for url in self._merged_for_maintainer(given) if url not in to_remove]
            deposits = self._deposits_after(given, urls, priorities)
        if len(urls) > limits.NAME_URLS:
            message = f"A name is limited to {limits.NAME_URLS} addresses, with those of others."
            raise BadRow("too-many-urls", message, "urls")
        return with_copies_last(urls, deposits)

    def meant_by(self, url: str) -> str:
        """Return the address to store for one that the writer gives.

        Move rules turn a depositor's old address into the new one. A maintainer's is never changed.
        """
        if not self.depositor or url in self.own:
            return url
        target = self.moves.target_of(url, self.known)
        # A client may read all of `urls` and send them back. So leave another writer's address
        # alone, unless the rules take it to an address that this depositor has given.
        repeats_other_writer = url in self.urls and target not in self.own
        return url if repeats_other_writer else target

    def priority_of(self, url: str) -> int:
        return int(self.deposits.get(url, {}).get("priority", 0))

    def giver(self, url: str) -> int | None:
        """Return the primary key of the depositor that gave an address. None is a maintainer."""
        return self.deposits[url].get("by") if url in self.deposits else None

    def _with_moves_applied(self, fields: Record, warnings: list[RowWarning]) -> Record:
        """Apply the move rules to a depositor's `urls` and `remove_urls`, and add warnings.

        After the move A → B, {"urls": ["A/1", "C/1"]} becomes {"urls": ["B/1", "C/1"]}. The ids of
        the rules that led to B/1 are noted, to be stored in its deposit.
        """
        meant = {}
        for field in ("urls", "remove_urls"):
            if field not in fields:
                continue
            targets = {url: self.meant_by(url) for url in fields[field]}
            meant[field] = list(dict.fromkeys(targets.values()))
            for url, target in targets.items():
                if target != url:
                    warnings.append(
                        RowWarning("url-moved", f"{url} has moved, and is taken as {target}")
                    )
                is_target_given_too = target in fields[field]
                if not is_target_given_too:
                    _, rule_ids = self.moves.follow(url, self.known)
                    self._rule_ids_by_target[target] = rule_ids
        # Also warn of each added address that was left unchanged, but may be an old one.
        as_given = [url for url in fields.get("urls", ()) if url in meant["urls"]]
        warnings += self.moves.warnings(url for url in as_given if url not in self.known)
        return meant

    def _accepted_from_depositor(
        self,
        given: list[str],
        to_remove: Sequence[str],
        depositor: Depositor,
        warnings: list[RowWarning],
    ) -> list[str]:
        """Return those of a depositor's `given` addresses that will be its own, or raise BadRow.

        Other writers' addresses are skipped, so that a client can read `urls` and write it back.
        """
        for url in to_remove:
            if url in self.urls and url not in self.own:
                raise BadRow("not-yours", f"{url} was given by someone else.", "urls")
        accepted = []
        # An address that a maintainer has removed stays out, even in its form after a move.
        removed = {spelling for url in self.removed for spelling in self.moves.spellings(url)}
        removed.difference_update(self.urls)
        for url in given:
            if url in removed:
                message = f"A maintainer has removed {url}, so it stays out."
                warnings.append(RowWarning("url-removed", message))
            elif url not in self.urls and not is_allowed(url, depositor):
                raise outside_starts(url, depositor)
            elif url in self.own or url not in self.urls:
                accepted.append(url)
        if depositor.is_archive and len(accepted) > ARCHIVE_URLS:
            message = f"An archive is limited to {ARCHIVE_URLS} addresses for a name."
            raise BadRow("too-many-urls", message, "urls")
        would_lose_all = bool(self.own and given and not accepted)
        if not would_lose_all:
            return accepted
        # The depositor has addresses here, but every one that it now gives is removed or belongs to
        # another writer. Storing the row as it is would leave the depositor with none.
        if set(given) <= removed:
            message = f"A maintainer has removed {given[0]}, so the earlier addresses stay."
            raise BadRow("url-removed", message, "urls")
        return [] if depositor.is_archive else self._take_from_archives(given, depositor)

    def _take_from_archives(self, given: list[str], depositor: Depositor) -> list[str]:
        """Let a repository claim the given addresses that an archive happened to give first.

        Return those addresses, and also remove them from `self.urls`, so that the rest of the write
        treats them as new addresses of the repository.
        """
        taken = []
        for url in given:
            is_copy = url in self.urls and self.deposits.get(url, {}).get("archive", False)
            if is_copy and is_allowed(url, depositor):
                taken.append(url)
        self.urls = [url for url in self.urls if url not in taken]
        return taken

    def _merged_for_depositor(self, given: list[str]) -> list[str]:
        """Return all the addresses, with a depositor's `given` ones in place of its old ones."""
        # Deposits keep the order in which the depositor gave them. If it gave [R1, R2], and a
        # maintainer has since swapped them, `last_given` is [R1, R2] and `self.own` is [R2, R1].
        last_given = [url for url in self.deposits if url in self.own]
        is_unchanged = given in (self.own, last_given)
        if is_unchanged:
            return self.urls
        was_reordered = last_given != self.own
        if was_reordered and self.depositor and self.depositor.is_harvested:
            # A harvest must not undo the maintainer's order, so its new addresses go last.
            kept = [url for url in self.own if url in given]
            added = [url for url in given if url not in last_given]
            given = kept + added
        others = [url for url in self.urls if url not in self.own]
        # The given addresses take the place of the depositor's old ones. If it had none, they go
        # first for a repository that is new to this name, and otherwise last.
        if self.own:
            index = self.urls.index(self.own[0])
        elif self._is_new_repository():
            index = 0
        else:
            index = len(others)
        return others[:index] + given + others[index:]

    def _is_new_repository(self) -> bool:
        """Return whether the writer is a repository that has never given this name an address."""
        has_given = any(deposit.get("by") == self.writer_id for deposit in self.deposits.values())
        return bool(self.depositor and not self.depositor.is_archive and not has_given)

    def _merged_for_maintainer(self, given: list[str]) -> list[str]:
        """Return all the addresses, with a maintainer's `given` ones in place of the maintainers'.

        If the maintainer only keeps or drops some of the maintainers' addresses, the stored order
        stays. Otherwise the given addresses go first.
        """
        only_keeps_or_drops = given == [url for url in self.own if url in given]
        if only_keeps_or_drops:
            return [url for url in self.urls if url in given or url not in self.own]
        return given + [url for url in self.urls if url not in given and url not in self.own]

    def _deposits_after(
        self, given: list[str], urls: list[str], priorities: Mapping[str, int]
    ) -> list[Record]:
        """Return the deposits of a name that will have these `urls`."""
        own_after = [url for url in given if url in self.own or url not in self.urls]
        # Keep the deposits of other writers and of removed addresses. The writer's are made anew.
        deposits = {
            url: deposit
            for url, deposit in self.deposits.items()
            if url not in own_after and url not in self.own
        }
        # Only the latest removals are remembered, or the list could grow without end.
        removed = [url for url in deposits if url not in urls]
        for url in removed[: -limits.NAME_URLS]:  # all but the last NAME_URLS
            del deposits[url]
        for url in own_after:
            old_priority = self.priority_of(url) if url in self.own else 0
            priority = priorities.get(url, old_priority)
            if self.depositor or priority:  # A maintainer's plain address needs no deposit.
                deposits[url] = self._deposit_for(url, priority)
        if deposits == self.deposits and urls == self.urls:
            # Keep the stored order, or the write would be recorded as a change.
            return list(self.deposits.values())
        return list(deposits.values())

    def _deposit_for(self, url: str, priority: int) -> Record:
        deposit: Record = {"url": url}
        if self.depositor:
            deposit["by"] = self.writer_id
            if self.depositor.is_archive:
                deposit["archive"] = True
        if priority:
            deposit["priority"] = priority
        if rules := self._rules_behind(url):
            deposit["rules"] = rules
        return deposit

    def _rules_behind(self, url: str) -> list[int]:
        """Return the move rules that changed an address when it was first given."""
        if url in self.own:
            return list(self.deposits.get(url, {}).get("rules", ()))
        return self._rule_ids_by_target.get(url, [])


def without_rules(deposit: Record) -> Record:
    """Return a deposit that no longer says which move rules led to its address."""
    return {key: value for key, value in deposit.items() if key != "rules"}


def with_copies_last(urls: Iterable[str], deposits: list[Record]) -> Record:
    """Return `urls` and `deposits` as a name stores them, with archives' addresses last."""
    copies = {deposit["url"] for deposit in deposits if deposit.get("archive")}
    return {"urls": sorted(urls, key=lambda url: url in copies), "deposits": deposits}
