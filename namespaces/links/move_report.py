"""Gather the report of a move of addresses, or of its preview, and sum it up in words.

A move replaces one beginning of URLs by another. `move.takes` says whether it applies to a URL.

A name's `deposits` say which depositor gave each of its URLs. One deposit is a dict such as
{"url": "https://example.org/1", "by": 7}.
"""

from collections import Counter
from typing import Any

from namespaces.models import Branch, Depositor, NameBatch
from namespaces.names.addresses import as_uri, host_of
from namespaces.names.reading.lookup import KnownName
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.plans import PlannedWrite
from namespaces.names.writing.problems import RowError
from namespaces.names.writing.steps import count_of_names
from namespaces.names.writing.storage import Record
from namespaces.rights import Actor

from .move_rules import maintained_under
from .staying import StayingAddresses

MOST_SHOWN = 10  # samples and refusals in a report


class MoveReport:
    """What one move has done to the names under a branch, or would do."""

    def __init__(self, branch: Branch, by: Actor, move: AddressMove) -> None:
        self.branch = branch
        self.by = by
        self.move = move
        self.counts = Counter[str]()  # names that are "moved", "not_yours" or "refused"
        self.samples: list[dict[str, str]] = []
        self.refusals: list[str] = []
        self.depositor_ids: set[int | None] = set()  # the depositors whose URLs have moved
        self.staying = StayingAddresses(move)  # counts the URLs that are left on the old host

    def note_moved(self, writes: list[PlannedWrite]) -> None:
        """Note names whose URLs move. A write has its name's `old` fields and its new `values`."""
        for write in writes:
            self.note_depositors(write.old.get("deposits", []), write.values.get("deposits", []))
            if len(self.samples) < MOST_SHOWN:
                self.samples.append(self._sample(write))
        self.counts["moved"] += len(writes)

    def note_depositors(self, before: list[Record], after: list[Record]) -> None:
        """Note the depositor ("by") of each deposit that the move has changed."""
        self.depositor_ids.update(deposit.get("by") for deposit in after if deposit not in before)

    def _sample(self, write: PlannedWrite) -> dict[str, str]:
        """Return one URL of a name before and after the move, as an example for the report."""
        taken = [url for url in write.old["urls"] if self.move.takes(as_uri(url))]
        # Prefer a URL that has really left the name. A URL that someone else gave may have stayed.
        gone = [url for url in taken if url not in write.values["urls"]]
        old = gone[0] if gone else taken[0]
        return {"urn": write.urn, "old": old, "new": self.move.target_of(as_uri(old))}

    def note_error(self, name: KnownName, error: RowError) -> None:
        if error.code != "not-yours":
            self.counts["refused"] += 1
            if len(self.refusals) < MOST_SHOWN:
                self.refusals.append(f"{name.urn}: {error.message}")
        elif name.state != "reserved":  # Even a count would reveal someone else's reserved name.
            self.counts["not_yours"] += 1

    def as_data(self, batch: NameBatch | None) -> dict[str, Any]:
        """Return the report in a form that can be stored as JSON. A preview has no `batch`."""
        # The batch also counts the names that an earlier attempt of the same job has moved.
        moved = batch.updated if batch else self.counts["moved"]
        depositors = Depositor.objects.filter(pk__in=self.depositor_ids)
        return {
            "dry_run": batch is None,
            "moved": moved,
            "not_yours": self.counts["not_yours"],
            "refused": self.counts["refused"],
            "refusals": self.refusals,
            "samples": self.samples,
            "staying": self.staying.count,
            "staying_at": self.staying.by_site(),
            "depositors": [depositor.title for depositor in depositors],
            "sources": self._sources_at_old_address() if moved else [],
            "batch": batch.pk if batch and batch.updated else None,
        }

    def _sources_at_old_address(self) -> list[str]:
        """Return the titles of the depositors that are still harvested from the old place.

        A move does not change the URL from which a depositor is harvested, so the report warns of
        these. Only the branches that the actor maintains are searched.
        """
        old_host = host_of(self.move.old)
        leaves_host = host_of(self.move.new) != old_host
        branches = maintained_under(self.branch.prefix, self.by)
        titles = []
        for depositor in Depositor.objects.filter(branch__in=branches).exclude(source=""):
            is_left_behind = leaves_host and host_of(depositor.source) == old_host
            if is_left_behind or self.move.takes(depositor.source):
                titles.append(depositor.title)
        return titles


def summary(report: dict[str, Any]) -> str:
    """Return what a move did, or would do, in a few sentences."""
    count = count_of_names(report["moved"])
    text = f"Addresses {'would move' if report['dry_run'] else 'have moved'} in {count}."
    if report["not_yours"]:
        text += f" Left alone, as not yours: {report['not_yours']:,}."
    if report["refused"]:
        text += f" Left alone, as refused: {report['refused']:,}."
    # The stored report of an earlier release has neither "staying" nor "sources".
    if report.get("staying"):
        verb = "would stay" if report["dry_run"] else "stay"
        text += f" Other addresses that {verb} on the old host: {report['staying']:,}."
    if report.get("sources"):
        text += (
            f" A move never changes where a source is harvested, so check whether that has moved "
            f"too: {', '.join(report['sources'])}."
        )
    return text
