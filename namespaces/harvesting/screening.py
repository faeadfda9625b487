"""Count the records of a harvest, and let through one item for each name.

An "item" is one name as one record gives it: its URN, addresses and title. A record that has come
before in this run is skipped. A record with no usable URN or address is reported as refused, and so
is one that contradicts an earlier record about the same name.
"""

from collections.abc import Iterator

from .choosing import HarvestItem, NameExtractor, Rejected
from .formats import SourceRecord
from .remembering import HarvestState
from .report import HarvestReport, Kind

ONE_RECORD = "Have the repository give the URN in one record only."


class RecordScreen:
    def __init__(
        self, extractor: NameExtractor, state: HarvestState, report: HarvestReport
    ) -> None:
        self.extractor = extractor
        self.state = state  # It remembers the records and items that this run has seen.
        self.report = report

    def items_in(self, record: SourceRecord) -> Iterator[HarvestItem]:
        """Count a record, and yield those of its items that are neither refused nor repeated."""
        is_new = self.state.add_record(record)
        if not is_new:
            return
        self.report.counts["records"] += 1
        if record.is_deleted:
            self.report.counts["deleted"] += 1
            return
        for found in self.extractor.items_in(record):
            if isinstance(found, Rejected):
                self.report.note(Kind.REFUSED, record.identifier, found.message, record.outline)
                self.state.note_refused(record)
            elif self._is_first_for_its_name(found):
                yield found

    def _is_first_for_its_name(self, item: HarvestItem) -> bool:
        """Return whether no earlier record of this run gave the name.

        If an earlier one gave it with other values, also report this item as refused.
        """
        first = self.state.add_item(item)
        if first is None:
            return True
        content_digest, identifier = first
        if content_digest != item.content_digest:
            urn = item.keyed.row.urn
            message = f"{urn} was also in {identifier}, which says something else. {ONE_RECORD}"
            self.report.note(Kind.REFUSED, item.identifier, message, item.outline)
        return False
