"""Keep each writer to its own names and its own addresses.

A name's `urls` are all its addresses, in order. Its `deposits` have `{url, by, archive, priority}`
for each that a depositor gave, less the keys that would be empty. Any other address is the
maintainers'. A deposit that is not among the `urls` was removed by a maintainer, and stays out.
One that was given in an old spelling also has `rules`: the MoveRules that changed it, for undoing.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from namespaces.models import Depositor
from namespaces.names.addresses import as_uri
from urnkit.urn import limits

from .address_moves import AddressMove
from .beginnings import Beginnings
from .move_rules import NO_RULES, MoveRules
from .problems import BadRow, RowWarning
from .storage import Record

ARCHIVE_URLS = 5  # that one archive may give a name, so that it cannot crowd its owner out
STARTS_SHOWN = 20
NOTHING_YET: Record = {"urls": [], "deposits": []}


def depositor_among(depositors: Sequence[Depositor], old: Record | None) -> Depositor | None:
    """Return which of these may write a name, or create it if there is no `old` one."""
    for each in depositors:
        if not each.is_archive and (old is None or old["depositor_id"] == each.pk):
            return each
        if each.takes_over and old and old["depositor_id"] is None and old["state"] == "assigned":
            return each
    if old is None or old["state"] == "reserved":
        return None
    return next((each for each in depositors if each.is_archive), None)


def is_allowed(url: str, depositor: Depositor) -> bool:
    return not depositor.starts or _indexed(tuple(depositor.starts)).cover(url)


@lru_cache(64)  # Each move can add a beginning, so there may be very many.
def _indexed(starts: tuple[str, ...]) -> Beginnings:
    return Beginnings(starts)


def outside_starts(url: str, depositor: Depositor) -> BadRow:
    starts = " or ".join(depositor.starts[:STARTS_SHOWN])
    if len(depositor.starts) > STARTS_SHOWN:
        starts += f" or one of {len(depositor.starts) - STARTS_SHOWN:,} more"
    message = (
        f"{url} is not an address of “{depositor}”, since those begin with {starts} "
        "(a maintainer of the branch can allow others)."
    )
    return BadRow("url-not-allowed", message, "urls")


class Addresses:
    """A name's addresses, as one writer may change them. With no `depositor`, a maintainer does."""

    def __init__(
        self, old: Record, depositor: Depositor | None, moves: MoveRules = NO_RULES
    ) -> None:
        self.depositor = moves.widened(depositor) if depositor else None
        self.me, self.moves = depositor.pk if depositor else None, moves
        self._moved_by: dict[str, list[int]] = {}  # the rules that led to each new address
        self.urls = [as_uri(url) for url in old["urls"]]
        self.deposits: dict[str, Record] = {each["url"]: each for each in old["deposits"]}
        self.own = [url for url in self.urls if self.giver(url) == self.me]
        self.removed = [url for url in self.deposits if url not in self.urls]
        self.known = self.urls + self.removed

    def after(
        self, said: Record, priorities: Mapping[str, int], advice: list[RowWarning]
    ) -> Record:
        """Return the `urls` and `deposits` that a row's `urls` and `remove_urls` leave."""
        if self.depositor and self.moves is not NO_RULES:
            said = self._in_new_spellings(said, advice)
            priorities = {self.meant_by(url): priority for url, priority in priorities.items()}
        going = said.get("remove_urls", ())
        given = [url for url in said.get("urls", self.own) if url not in going]
        if self.depositor:
            given = self._own_among(given, going, self.depositor, advice)
            urls = self._with_own_replaced(given)
        else:
            urls = [url for url in self._with_order_of(given) if url not in going]
        deposits = self._deposits_after(given, urls, priorities)
        if len(urls) > limits.NAME_URLS:
            message = f"A name is limited to {limits.NAME_URLS} addresses, with those of others."
            raise BadRow("too-many-urls", message, "urls")
        return with_copies_last(urls, deposits)

    def moved(self, move: AddressMove) -> Record:
        """Return `urls` and `deposits` with each moved address in its place, still its giver's."""
        new, rule = {}, self.moves.latest_rule_of(move)
        for url in self.own if self.depositor else self.urls:
            if rule in self.deposits.get(url, {}).get("rules", ()):
                continue  # It was given while the move ran, and has moved already.
            if (target := move.target_of(url)) and not (self.depositor and target in self.removed):
                if self.depositor and not is_allowed(target, self.depositor):
                    raise outside_starts(target, self.depositor)
                new[url] = target
        # One that the name has already is not given twice, and stays whose it was.
        staying = {url for url in self.urls if url not in new}
        new_urls = [new.get(url, url) for url in self.urls if new.get(url) not in staying]
        deposits = [
            without_rules(each) | {"url": new[url]} if url in new else each
            for url, each in self.deposits.items()
            if new.get(url) not in staying and not (url in self.removed and url in new_urls)
        ]
        return with_copies_last(dict.fromkeys(new_urls), deposits)

    def meant_by(self, url: str) -> str:
        """Return the address that the writer means. Only a depositor's follows the moves."""
        if not self.depositor or url in self.own:
            return url
        target = self.moves.target_of(url, self.known)
        # Someone else's old address is only being repeated, unless it stands for one of its own.
        return url if url in self.urls and target not in self.own else target

    def priority_of(self, url: str) -> int:
        return int(self.deposits.get(url, {}).get("priority", 0))

    def giver(self, url: str) -> int | None:
        return self.deposits[url].get("by") if url in self.deposits else None

    def _in_new_spellings(self, said: Record, advice: list[RowWarning]) -> Record:
        """Return a depositor's `urls` and `remove_urls` as they are meant, and tell it."""
        meant = {}
        for field in ("urls", "remove_urls"):
            if field not in said:
                continue
            targets = {url: self.meant_by(url) for url in said[field]}
            meant[field] = list(dict.fromkeys(targets.values()))
            for url, target in targets.items():
                if target != url:
                    advice.append(
                        RowWarning("url-moved", f"{url} has moved, and is taken as {target}")
                    )
                if target not in targets:
                    self._moved_by[target] = self.moves.follow(url, self.known)[1]
        as_given = [url for url in said.get("urls", ()) if url in meant["urls"]]
        advice += self.moves.warnings(url for url in as_given if url not in self.known)
        return meant

    def _own_among(
        self, given: list[str], going: Sequence[str], depositor: Depositor, advice: list[RowWarning]
    ) -> list[str]:
        """Pass over other writers' addresses, so that `urls` can be read and written back."""
        for url in going:
            if url in self.urls and url not in self.own:
                raise BadRow("not-yours", f"{url} was given by someone else.", "urls")
        own = []
        removed = {each for url in self.removed for each in self.moves.spellings(url)}
        removed.difference_update(self.urls)
        for url in given:
            if url in removed:
                message = f"A maintainer has removed {url}, so it stays out."
                advice.append(RowWarning("url-removed", message))
            elif url not in self.urls and not is_allowed(url, depositor):
                raise outside_starts(url, depositor)
            elif url in self.own or url not in self.urls:
                own.append(url)
        if depositor.is_archive and len(own) > ARCHIVE_URLS:
            message = f"An archive is limited to {ARCHIVE_URLS} addresses for a name."
            raise BadRow("too-many-urls", message, "urls")
        if own or not (given and self.own):
            return own
        if set(given) <= removed:
            message = f"A maintainer has removed {given[0]}, so the earlier addresses stay."
            raise BadRow("url-removed", message, "urls")
        return [] if depositor.is_archive else self._taken_from_archives(given, depositor)

    def _taken_from_archives(self, given: list[str], depositor: Depositor) -> list[str]:
        """Let a repository move to an address that an archive happened to give first."""
        copies = (url for url in given if url in self.urls and url in self.deposits)
        taken = [u for u in copies if self.deposits[u].get("archive") and is_allowed(u, depositor)]
        self.urls = [url for url in self.urls if url not in taken]
        return taken

    def _with_own_replaced(self, given: list[str]) -> list[str]:
        # If it only repeats itself, the order that a maintainer has chosen since then stays.
        before = [url for url in self.deposits if url in self.own]
        if given in (self.own, before):
            return self.urls
        if before != self.own and self.depositor and self.depositor.is_harvested:
            given = [url for url in self.own if url in given] + [
                u for u in given if u not in before
            ]
        others = [url for url in self.urls if url not in self.own]
        if self.own:
            place = self.urls.index(self.own[0])
        else:
            place = 0 if self._is_new_to_its_name() else len(others)
        return others[:place] + given + others[place:]

    def _is_new_to_its_name(self) -> bool:
        """Return whether a repository gives its first address, as to a name that it was handed."""
        has_given = any(each.get("by") == self.me for each in self.deposits.values())
        return bool(self.depositor and not self.depositor.is_archive and not has_given)

    def _with_order_of(self, given: list[str]) -> list[str]:
        if given == [url for url in self.own if url in given]:
            return [url for url in self.urls if url in given or url not in self.own]
        return given + [url for url in self.urls if url not in given and url not in self.own]

    def _deposits_after(
        self, given: list[str], urls: list[str], priorities: Mapping[str, int]
    ) -> list[Record]:
        own = [url for url in given if url in self.own or url not in self.urls]
        others = {url: each for url, each in self.deposits.items() if url not in (*own, *self.own)}
        for url in [url for url in others if url not in urls][: -limits.NAME_URLS]:
            del others[url]
        marks: dict[str, Any] = {"by": self.me} if self.me else {}
        if self.depositor and self.depositor.is_archive:
            marks["archive"] = True
        mine = {}
        for url in own:
            priority = priorities.get(url, self.priority_of(url) if url in self.own else 0)
            if marks or priority:
                mine[url] = {"url": url, **marks, **({"priority": priority} if priority else {})}
            rules = self._rules_behind(url)
            if rules:
                mine[url]["rules"] = rules
        after = others | mine
        is_same = after == self.deposits and urls == self.urls
        return list((self.deposits if is_same else after).values())

    def _rules_behind(self, url: str) -> list[int]:
        """Return the move rules that changed an address when it was first given."""
        if url in self.own:
            return list(self.deposits.get(url, {}).get("rules", ()))
        return self._moved_by.get(url, [])


def without_rules(deposit: Record) -> Record:
    """Return a deposit that no longer says which move rules led to its address."""
    return {key: value for key, value in deposit.items() if key != "rules"}


def with_copies_last(urls: Iterable[str], deposits: list[Record]) -> Record:
    copies = {each["url"] for each in deposits if each.get("archive")}
    return {"urls": sorted(urls, key=copies.__contains__), "deposits": deposits}
