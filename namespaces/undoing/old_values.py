"""Work out which old values to write back to a name, to undo one entry of its history.

Others may have edited the name since, and their work must stay. So each field, column and address
is treated by itself. Say the entry changed the title from "A" to "B":

- If the title is still "B", it becomes "A".
- If it is "A" already, nothing is needed.
- If it is anything else, it is left alone, with a sentence that says why.

A name's addresses are its `urls`. Its `deposits` say which depositor (a repository or an archive)
gave each, as in {"url": "https://example.org/1", "by": 7}. If a maintainer removes such an address,
its deposit stays, and that stops the depositor from adding the address again.
"""

from collections.abc import Callable
from typing import Any

from namespaces.models.event import REDACTED
from namespaces.models.name_fields import BY_KEY
from namespaces.names.writing.deposits import with_copies_last
from namespaces.names.writing.storage import Record
from urnkit.urn import limits

# The old and the new value of each field, as in {"title": ["A", "B"]}. A branch's extra columns are
# together under one key, as in {"fields": [{column's key: "A"}, {column's key: "B"}]}.
Changes = dict[str, list[Any]]
_FIELDS_OF_A_WITHDRAWAL = "state", "reason", "standing", "successor"


class OldValues:
    """Works out how to undo one history entry.

    The constructor does all the work. Afterwards `values` has the fields to write to the name, and
    `left` has a sentence for each thing that must be left alone, which says why.
    """

    def __init__(self, changes: Changes, now: Record, heading_of: Callable[[str], str]) -> None:
        """`changes` are the entry's, and `now` is the name's record today.

        The record's "fields" has its values in the columns that its branch has defined, and
        `heading_of` returns the heading for the key of such a column.
        """
        self.now = now
        self.values: Record = {}
        self.left: list[str] = []
        if "fields" in changes:
            old, new = changes["fields"]
            self._undo_columns(old, new, heading_of)
        self._undo_plain_fields(changes)
        if "depositor_id" in changes:
            old, new = changes["depositor_id"]
            if self._may_undo("Belongs to", old, new, now["depositor_id"], is_link=False):
                self.values["depositor_id"] = old
        if "urls" in changes or "deposits" in changes:
            addresses = _OldAddresses(changes, now)
            self.values |= addresses.values
            self.left += addresses.left

    def _undo_plain_fields(self, changes: Changes) -> None:
        """Undo the fields that hold one value each, such as the title and the state."""
        keys = [key for key in changes if key in BY_KEY and key not in ("urls", "fields")]
        if "state" in keys and not self._may_undo_state(changes):
            self.left.append("Its state, or the reason for that, has changed since.")
            keys = [key for key in keys if key not in _FIELDS_OF_A_WITHDRAWAL]
        for key in keys:
            old, new = changes[key]
            label = BY_KEY[key].label
            if self._may_undo(label, old, new, self.now[key], is_link=key == "successor"):
                self.values[key] = old
        state = self.values.get("state", self.now["state"])
        if self.values.get("standing") and state == "withdrawn":
            del self.values["standing"]
            self.left.append("It has been withdrawn since, so it has no standing.")

    def _may_undo_state(self, changes: Changes) -> bool:
        """Return whether nobody else has changed the name's state since the entry.

        A different reason counts as a change, because it means that the name was withdrawn again.
        """
        old, new = changes["state"]
        if self.now["state"] == old:
            return True
        if "reason" in changes:
            _, new_reason = changes["reason"]
            if self.now["reason"] != new_reason:
                return False
        return bool(self.now["state"] == new)

    def _undo_columns(self, old: Record, new: Record, heading_of: Callable[[str], str]) -> None:
        values = {}
        for key, before in old.items():
            now = self.now["fields"].get(key, "")
            is_link = before.lower().startswith(("http://", "https://"))
            if self._may_undo(heading_of(key), before, new[key], now, is_link=is_link):
                values[key] = before
        if values:
            self.values["fields"] = values

    def _may_undo(self, label: str, old: Any, new: Any, now: Any, *, is_link: bool) -> bool:
        """Return whether to write one old value back. If something prevents that, add to `left`."""
        if now == old:
            return False
        if now != new:
            self.left.append(f"“{label}” has changed since.")
            return False
        if is_link and REDACTED in old:  # A partly redacted link could lead anywhere.
            self.left.append(f"The old value of “{label}” has been redacted.")
            return False
        return True


class _OldAddresses:
    """Like OldValues, but for a name's addresses and the `deposits` that say who gave each."""

    def __init__(self, changes: Changes, now: Record) -> None:
        self.values: Record = {}
        self.left: list[str] = []
        # The entry may lack "urls" or "deposits". Today's value then serves as both old and new.
        self.old, self.new = changes.get("urls", [now["urls"]] * 2)
        old_deposits, new_deposits = changes.get("deposits", [now["deposits"]] * 2)
        self.old_deposits = _by_url(old_deposits)
        self.new_deposits = _by_url(new_deposits)
        # These two begin as they are today, and are changed address by address.
        self.urls: list[str] = list(now["urls"])
        self.deposits = _by_url(now["deposits"])
        if (now["urls"], now["deposits"]) == (self.old, old_deposits):
            return  # It has been undone already.
        is_untouched = (now["urls"], now["deposits"]) == (self.new, new_deposits)
        if is_untouched and REDACTED not in str([self.old, old_deposits]):
            # Nobody has changed or redacted anything since, so the old lists can go back whole.
            self.values = {"urls": self.old, "deposits": old_deposits}
            return
        self._undo_each()
        if len(self.urls) > limits.NAME_URLS:
            self.left = ["With its old addresses it would have too many."]
            return
        # This returns {"urls": …, "deposits": …}, with the addresses of archives' copies last.
        values = with_copies_last(self.urls, list(self.deposits.values()))
        self.values = {key: value for key, value in values.items() if value != now[key]}

    def _undo_each(self) -> None:
        """Undo the entry one address at a time, keeping what others have changed since."""
        urls_today = list(self.urls)
        removed = [url for url in self.old if url not in self.new]
        added = [url for url in self.new if url not in self.old]
        for url in added:
            self._take_out(url, _pop_replaced(removed, url))
        for url in removed:
            self._put_back(url)
        # The entry kept these addresses, but may have changed their deposits, such as a priority.
        for url in _among(self.old, self.new):
            if url in self.urls and self.deposits.get(url) == self.new_deposits.get(url):
                self._restore_deposit(url)
        was_reordered = not _have_same_order(self.old, self.new)
        if was_reordered or self.urls != urls_today:
            self._restore_order(urls_today, was_reordered)

    def _restore_order(self, urls_today: list[str], was_reordered: bool) -> None:
        """Put the old addresses in their old order, unless someone has chosen another since.

        `urls_today` are the name's addresses before this undoing. `was_reordered` says whether the
        entry itself changed the order.
        """
        if _have_same_order(urls_today, self.new):
            # Addresses that others have added keep their positions. The old ones fill the rest.
            in_old_order = iter(_among(self.old, self.urls))
            self.urls = [next(in_old_order) if url in self.old else url for url in self.urls]
        elif was_reordered and not _have_same_order(self.old, self.urls):
            self.left.append("The order of its addresses has changed since.")

    def _take_out(self, url: str, replaced: str) -> None:
        """Take out an address that the entry added, and put back the one that it `replaced`.

        `replaced` is "" if the address was only added.
        """
        giver_now = self.deposits.get(url, {}).get("by")
        giver_then = self.new_deposits.get(url, {}).get("by")
        has_changed_since = url not in self.urls or giver_now != giver_then
        is_replaced_missing = replaced and replaced not in self.urls
        if has_changed_since:
            if is_replaced_missing:
                self.left.append(f"The address {url} has been changed or removed since.")
                self._keep_out(url, replaced)
            return
        if is_replaced_missing:
            if not self._may_come_back(replaced):
                return
            self.urls.insert(self.urls.index(url), replaced)
            self._restore_deposit(replaced)
        self.urls.remove(url)
        self._restore_deposit(url)

    def _keep_out(self, url: str, replaced: str) -> None:
        """If a maintainer has removed `url`, stop its depositor from adding `replaced` either."""
        was_removed = url in self.deposits and url not in self.urls
        if was_removed and REDACTED not in replaced:
            self.deposits.setdefault(replaced, self.deposits[url] | {"url": replaced})

    def _put_back(self, url: str) -> None:
        """Put back an address that the entry removed without replacing it.

        It goes after the other old addresses, or else last, so the first address stays first.
        """
        if url in self.urls or not self._may_come_back(url):
            return
        places = [self.urls.index(other) for other in _among(self.old, self.urls)]
        self.urls.insert(max(places) + 1 if places else len(self.urls), url)
        self._restore_deposit(url)

    def _may_come_back(self, url: str) -> bool:
        if REDACTED in url:
            self.left.append("One of its old addresses has been redacted.")
            return False
        # The address is absent, so a deposit that differs from the entry's marks a later removal.
        if self.deposits.get(url) != self.new_deposits.get(url):
            self.left.append(f"A maintainer has removed {url} since.")
            return False
        return True

    def _restore_deposit(self, url: str) -> None:
        """Give an address the deposit that it had before the entry, or none if it had none."""
        if url in self.old_deposits:
            self.deposits[url] = self.old_deposits[url]
        else:
            self.deposits.pop(url, None)


def _pop_replaced(removed: list[str], url: str) -> str:
    """Pop from `removed` the address that the new `url` most likely replaced, or return "".

    The history does not pair them up. But a move to another host or folder keeps an address's
    ending, so the address that shares the longest ending is chosen.
    """
    if not removed:
        return ""
    replaced = max(removed, key=lambda other: _length_of_shared_ending(other, url))
    removed.remove(replaced)
    return replaced


def _length_of_shared_ending(one: str, other: str) -> int:
    length = 0
    for mine, theirs in zip(reversed(one), reversed(other), strict=False):
        if mine != theirs:
            break
        length += 1
    return length


def _have_same_order(urls: list[str], others: list[str]) -> bool:
    """Return whether the addresses that are in both lists have the same order in both."""
    return _among(urls, others) == _among(others, urls)


def _among(urls: list[str], others: list[str]) -> list[str]:
    return [url for url in urls if url in others]


def _by_url(deposits: list[Record]) -> dict[str, Record]:
    return {deposit["url"]: deposit for deposit in deposits}
