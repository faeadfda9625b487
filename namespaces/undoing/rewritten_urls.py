"""Change back the URLs that a move's rules have rewritten since the move itself.

A move replaces the beginning of many URLs, say A by B. It leaves rules (`MoveRule`), by which an
A/1 that a depositor sends later is recorded as B/1. Such a URL is not in the move's batch, so
undoing the move has to search for it.

A name's `deposits` say who gave each URL, and which rules rewrote it. For example:
{"url": "https://b.example/1", "by": 7, "rules": [3]}, where 3 is a MoveRule's primary key.
"""

from collections.abc import Iterator
from os.path import commonprefix

from django.db.models import TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains

from namespaces.models import Name, NameBatch
from namespaces.names.reading.bulk_queries import windows_of
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.deposits import with_copies_last, without_rules
from namespaces.names.writing.storage import Record
from namespaces.rights import Actor

from .moves import rules_of

NAMES_AT_ONCE = 2_000


class RewrittenUrls:
    """Finds the names whose URLs one move's rules rewrote, and works out their old URLs."""

    def __init__(self, batch: NameBatch, by: Actor) -> None:
        rules = rules_of(batch).select_related("branch")
        # Each rule's replacement of A by B, by the rule's primary key.
        self.moves = {rule.pk: AddressMove.of(rule) for rule in rules}
        shared = commonprefix([rule.branch.prefix for rule in rules])  # noqa: RUF071
        # Only names under this prefix are searched. `limit` is the prefix that the actor may write.
        self.prefix = max(shared, by.limit, key=len)

    def candidates(self) -> Iterator[list[tuple[int, str, str]]]:
        """Yield chunks of (primary key, URN, key) for names with a URL that any rule rewrote."""
        if not self.moves:
            return
        # A deposit has the key "rules" only if a rule has rewritten its URL.
        rewritten = Name.objects.filter(Contains(Cast("deposits", TextField()), '"rules"'))
        for window in windows_of(self.prefix, NAMES_AT_ONCE):  # a filter for a range of names
            if found := list(rewritten.filter(window).values_list("pk", "urn", "key")):
                yield found

    def old_values(self, record: Record) -> Record:
        """Return a name's `urls` and `deposits` with this move's rewrites undone, or else {}."""
        urls = list(record["urls"])
        deposits = {deposit["url"]: deposit for deposit in record["deposits"]}
        for deposit in record["deposits"]:
            url = deposit["url"]
            rules = deposit.get("rules", [])  # in the order in which they changed the URL
            was_last_changed_by_this_move = rules and rules[-1] in self.moves
            if not was_last_changed_by_this_move:
                continue
            old_url = self.moves[rules[-1]].origin_of(url)  # the URL before that change
            if old_url == url:  # A later move has taken it further.
                continue
            plain_deposit = without_rules(deposit)
            old_deposit = plain_deposit | {"url": old_url}
            if len(rules) > 1:
                old_deposit["rules"] = rules[:-1]
            if url in urls:
                del deposits[url]
            else:
                # A maintainer has removed this URL. Its deposit is what stops the depositor from
                # adding it again, so keep a deposit for the new URL as well as for the old one.
                deposits[url] = plain_deposit
            if old_url in urls or old_url in deposits:
                # The name has the old URL already, or a maintainer has removed it. Do not add it.
                urls = [other for other in urls if other != url]
            else:
                deposits[old_url] = old_deposit
                urls = [old_url if other == url else other for other in urls]
        if list(deposits.values()) == record["deposits"]:
            return {}
        # This returns {"urls": …, "deposits": …}, with the addresses of archives' copies last.
        return with_copies_last(urls, list(deposits.values()))
