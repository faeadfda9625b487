"""Work out which addresses to write back to a name, to undo one entry of its history.

Others may have edited the name since, and their work must stay. So each address is treated by
itself: one that the entry added is taken out, and one that it removed is put back.

A name's addresses are its `urls`. Its `deposits` say which depositor (a repository or an archive)
gave each, as in {"url": "https://example.org/1", "by": 7}. If a maintainer removes such an address,
its deposit stays, and that stops the depositor from adding the address again.
"""

from typing import Any

from namespaces.models.event import REDACTED
from namespaces.names.writing.deposits import with_copies_last
from namespaces.names.writing.storage import Record
from urnkit.urn import limits


class OldAddresses:
    """Works out how to undo one history entry's changes to `urls` and `deposits`.

    The constructor does all the work. Afterwards `values` has the fields to write to the name, and
    `left` has a sentence for each thing that must be left alone, which says why.

    There are three versions of both lists. `old_urls` is from before the entry, and `new_urls` from
    just after it. `urls` begins as it is today, and is changed into the result. The deposits are
    named in the same way.
    """

    def __init__(self, changes: dict[str, list[Any]], now: Record) -> None:
        """`changes` has [old, new] for each changed field. `now` is the name today."""
        self.values: Record = {}
        self.left: list[str] = []
        # The entry may lack "urls" or "deposits". Today's value then serves as both old and new.
        self.old_urls, self.new_urls = changes.get("urls", [now["urls"]] * 2)
        old_deposit_list, new_deposit_list = changes.get("deposits", [now["deposits"]] * 2)
        self.old_deposits = _by_url(old_deposit_list)
        self.new_deposits = _by_url(new_deposit_list)
        self.urls: list[str] = list(now["urls"])
        self.deposits = _by_url(now["deposits"])
        if (now["urls"], now["deposits"]) == (self.old_urls, old_deposit_list):
            return  # It has been undone already.
        is_untouched = (now["urls"], now["deposits"]) == (self.new_urls, new_deposit_list)
        if is_untouched and REDACTED not in str([self.old_urls, old_deposit_list]):
            # Nobody has changed or redacted anything since, so the old lists can go back whole.
            self.values = {"urls": self.old_urls, "deposits": old_deposit_list}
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
        removed = [url for url in self.old_urls if url not in self.new_urls]
        added = [url for url in self.new_urls if url not in self.old_urls]
        for url in added:
            self._take_out(url, _pop_replaced(removed, url))
        for url in removed:
            self._put_back(url)
        # The entry kept these addresses, but may have changed their deposits, such as a priority.
        for url in _also_in(self.old_urls, self.new_urls):
            if url in self.urls and self.deposits.get(url) == self.new_deposits.get(url):
                self._restore_deposit(url)
        was_reordered = not _have_same_order(self.old_urls, self.new_urls)
        if was_reordered or self.urls != urls_today:
            self._restore_order(urls_today, was_reordered)

    def _take_out(self, url: str, replaced: str) -> None:
        """Take out an address that the entry added, and put back the one that it `replaced`.

        `replaced` is "" if the address was only added.
        """
        depositor_now = self.deposits.get(url, {}).get("by")
        depositor_then = self.new_deposits.get(url, {}).get("by")
        has_changed_since = url not in self.urls or depositor_now != depositor_then
        must_restore_replaced = replaced and replaced not in self.urls
        if has_changed_since:
            if must_restore_replaced:
                self.left.append(f"The address {url} has been changed or removed since.")
                self._block_replaced(url, replaced)
            return
        if must_restore_replaced:
            if not self._may_come_back(replaced):
                return
            self.urls.insert(self.urls.index(url), replaced)
            self._restore_deposit(replaced)
        self.urls.remove(url)
        self._restore_deposit(url)  # This drops its deposit, unless it had one before the entry.

    def _block_replaced(self, url: str, replaced: str) -> None:
        """If a maintainer has removed `url`, stop its depositor from adding `replaced` either.

        Say the entry replaced A/1 by B/1, and a maintainer then removed B/1. A/1 is the same page,
        so it gets a deposit but stays out of `urls`, as if the maintainer had removed it too.
        """
        was_removed = url in self.deposits and url not in self.urls
        if was_removed and REDACTED not in replaced:
            self.deposits.setdefault(replaced, self.deposits[url] | {"url": replaced})

    def _put_back(self, url: str) -> None:
        """Put back an address that the entry removed without replacing it.

        It goes after the other old addresses, or else last, so the first address stays first.
        """
        if url in self.urls or not self._may_come_back(url):
            return
        places = [self.urls.index(other) for other in _also_in(self.old_urls, self.urls)]
        self.urls.insert(max(places) + 1 if places else len(self.urls), url)
        self._restore_deposit(url)

    def _restore_order(self, urls_today: list[str], was_reordered: bool) -> None:
        """Put the old addresses in their old order, unless someone has chosen another since.

        `urls_today` are the name's addresses before this undoing. `was_reordered` says whether the
        entry itself changed the order.
        """
        if _have_same_order(urls_today, self.new_urls):
            # Addresses that others have added keep their positions. The old ones fill the rest.
            in_old_order = iter(_also_in(self.old_urls, self.urls))
            self.urls = [next(in_old_order) if url in self.old_urls else url for url in self.urls]
        elif was_reordered and not _have_same_order(self.old_urls, self.urls):
            self.left.append("The order of its addresses has changed since.")

    def _may_come_back(self, url: str) -> bool:
        if REDACTED in url:
            self.left.append("One of its old addresses has been redacted.")
            return False
        # The name lacks this address today. If its deposit has changed since the entry, then a
        # depositor added the address again later, and a maintainer removed it.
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
    return _also_in(urls, others) == _also_in(others, urls)


def _also_in(urls: list[str], others: list[str]) -> list[str]:
    """Return those of `urls` that are also in `others`, in the order of `urls`."""
    return [url for url in urls if url in others]


def _by_url(deposits: list[Record]) -> dict[str, Record]:
    return {deposit["url"]: deposit for deposit in deposits}
