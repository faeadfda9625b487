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
from functools import lru_cache

from namespaces.models import Depositor
from namespaces.names.addresses import as_uri
from urnkit.urn import limits

from .address_moves import AddressMove
from .beginnings import Beginnings
from .move_rules import NO_RULES, MoveRules
from .problems import BadRow, RowWarning
from .storage import Record

# The most addresses that one archive may give a name, so that it cannot crowd the owner out.
ARCHIVE_URLS = 5
MOST_STARTS_SHOWN = 20  # allowed URL prefixes that an error message lists
NOTHING_YET: Record = {"urls": [], "deposits": []}  # the addresses of a new name


def depositor_among(depositors: Sequence[Depositor], old: Record | None) -> Depositor | None:
    """Return the depositor that may write a name, or None. `old` is None for a new name.

    `old` has the name's stored values. The result is the first repository that may write the name,
    or else the first archive. A repository may create names and change its own. With the setting
    `takes_over`, it may also change the assigned names that no repository owns yet.
    """
    for depositor in depositors:
        is_new_or_own = old is None or old["depositor_id"] == depositor.pk
        if is_new_or_own and not depositor.is_archive:
            return depositor
        is_unowned = old is not None and old["depositor_id"] is None and old["state"] == "assigned"
        if depositor.takes_over and is_unowned:
            return depositor
    # An archive can add its copy to anyone's name, but only once that is public.
    if old is None or old["state"] == "reserved":
        return None
    return next((depositor for depositor in depositors if depositor.is_archive), None)


def is_allowed(url: str, depositor: Depositor) -> bool:
    """Return whether an address begins with one of the URL prefixes in `depositor.starts`.

    A depositor with no such prefixes may give any address.
    """
    return not depositor.starts or _index_of(tuple(depositor.starts)).cover(url)


@lru_cache(64)  # Each move can add a prefix, so this index may be slow to build.
def _index_of(starts: tuple[str, ...]) -> Beginnings:
    return Beginnings(starts)


def outside_starts(url: str, depositor: Depositor) -> BadRow:
    """Return the error for an address that the depositor is not allowed to give."""
    starts = " or ".join(depositor.starts[:MOST_STARTS_SHOWN])
    if len(depositor.starts) > MOST_STARTS_SHOWN:
        starts += f" or one of {len(depositor.starts) - MOST_STARTS_SHOWN:,} more"
    message = (
        f"{url} is not an address of “{depositor}”, since those begin with {starts} "
        "(a maintainer of the branch can allow others)."
    )
    return BadRow("url-not-allowed", message, "urls")


class Addresses:
    """A name's addresses, as one writer may change them.

    The writer is the `depositor`, or a maintainer if that is None. `old` has the stored values.
    Call `after` for an ordinary write, or `moved` for a move.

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
        self.moves = moves
        self.urls = [as_uri(url) for url in old["urls"]]
        self.deposits: dict[str, Record] = {deposit["url"]: deposit for deposit in old["deposits"]}
        # The addresses that this writer has given. All the maintainers count as one writer.
        self.own = [url for url in self.urls if self.giver(url) == self.writer_id]
        self.removed = [url for url in self.deposits if url not in self.urls]  # by a maintainer
        self.known = self.urls + self.removed
        self._moved_by: dict[str, list[int]] = {}  # the rules that led to each new address

    def after(
        self, fields: Record, priorities: Mapping[str, int], warnings: list[RowWarning]
    ) -> Record:
        """Return the name's new `urls` and `deposits`, and add any warnings to `warnings`.

        `fields` comes from the row. Its "urls" replaces the writer's own addresses, and its
        "remove_urls" lists addresses to drop. Either may be missing.
        """
        if self.depositor and self.moves is not NO_RULES:
            fields = self._with_moves_applied(fields, warnings)
            priorities = {self.meant_by(url): priority for url, priority in priorities.items()}
        to_remove = fields.get("remove_urls", ())
        given = [url for url in fields.get("urls", self.own) if url not in to_remove]
        if self.depositor:
            given = self._own_among(given, to_remove, self.depositor, warnings)
            urls = self._with_own_replaced(given)
        else:
            urls = [url for url in self._with_order_of(given) if url not in to_remove]
        deposits = self._deposits_after(given, urls, priorities)
        if len(urls) > limits.NAME_URLS:
            message = f"A name is limited to {limits.NAME_URLS} addresses, with those of others."
            raise BadRow("too-many-urls", message, "urls")
        return with_copies_last(urls, deposits)

    def moved(self, move: AddressMove) -> Record:
        """Return `urls` and `deposits` after a move. Each address keeps its place and its giver."""
        targets = self._targets_of(move)
        # If an address moves to one that the name already has, only the existing one is kept.
        staying = {url for url in self.urls if url not in targets}
        urls = [targets.get(url, url) for url in self.urls if targets.get(url) not in staying]
        deposits = []
        for url, deposit in self.deposits.items():
            # The move may lead to an address that a maintainer once removed. Forget that removal.
            is_brought_back = url in self.removed and url in urls
            if is_brought_back or targets.get(url) in staying:
                continue
            if url in targets:
                deposit = without_rules(deposit) | {"url": targets[url]}
            deposits.append(deposit)
        return with_copies_last(dict.fromkeys(urls), deposits)

    def _targets_of(self, move: AddressMove) -> dict[str, str]:
        """Return {old address: new address} for this writer's move.

        A depositor moves only its own addresses, and a maintainer moves everyone's.
        """
        rule_id = self.moves.latest_rule_of(move)
        movable = self.own if self.depositor else self.urls
        targets = {}
        for url in movable:
            if rule_id in self.deposits.get(url, {}).get("rules", ()):
                # This address was written while the move was running, so the move's rule has
                # already changed it.
                continue
            target = move.target_of(url)
            if not target:
                continue
            if self.depositor:
                if target in self.removed:
                    continue
                if not is_allowed(target, self.depositor):
                    raise outside_starts(target, self.depositor)
            targets[url] = target
        return targets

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
        """Apply the move rules to a depositor's `urls` and `remove_urls`, and add warnings."""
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
                if target not in targets:  # The row does not also give the new address itself.
                    _, rule_ids = self.moves.follow(url, self.known)
                    self._moved_by[target] = rule_ids
        # Also warn of each added address that was left unchanged, but may be an old one.
        as_given = [url for url in fields.get("urls", ()) if url in meant["urls"]]
        warnings += self.moves.warnings(url for url in as_given if url not in self.known)
        return meant

    def _own_among(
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
        own = []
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
                own.append(url)
        if depositor.is_archive and len(own) > ARCHIVE_URLS:
            message = f"An archive is limited to {ARCHIVE_URLS} addresses for a name."
            raise BadRow("too-many-urls", message, "urls")
        would_lose_all = bool(self.own and given and not own)
        if not would_lose_all:
            return own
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

    def _with_own_replaced(self, given: list[str]) -> list[str]:
        """Return all the addresses, with a depositor's `given` ones in place of its old ones."""
        # `last_given` and `self.own` list the same addresses. `last_given` has the depositor's
        # order, and `self.own` has the name's order, which a maintainer may have changed since.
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
        elif self._is_new_to_its_name():
            index = 0
        else:
            index = len(others)
        return others[:index] + given + others[index:]

    def _is_new_to_its_name(self) -> bool:
        """Return whether the writer is a repository that has never given this name an address."""
        has_given = any(deposit.get("by") == self.writer_id for deposit in self.deposits.values())
        return bool(self.depositor and not self.depositor.is_archive and not has_given)

    def _with_order_of(self, given: list[str]) -> list[str]:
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
        return self._moved_by.get(url, [])


def without_rules(deposit: Record) -> Record:
    """Return a deposit that no longer says which move rules led to its address."""
    return {key: value for key, value in deposit.items() if key != "rules"}


def with_copies_last(urls: Iterable[str], deposits: list[Record]) -> Record:
    """Return `urls` and `deposits` as a name stores them, with archives' addresses last."""
    copies = {deposit["url"] for deposit in deposits if deposit.get("archive")}
    return {"urls": sorted(urls, key=lambda url: url in copies), "deposits": deposits}
