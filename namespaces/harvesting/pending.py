"""Collect harvested items until there are enough for one transaction.

They are limited by their size as well as their number, so that long records cannot fill the memory.
"""

from .choosing import HarvestItem

MOST_ITEMS = 1_000
MOST_CHARACTERS = 2**22


class PendingItems:
    def __init__(self) -> None:
        self._items: list[HarvestItem] = []
        self._characters = 0

    def add(self, item: HarvestItem) -> None:
        self._items.append(item)
        fields = item.keyed.row.fields
        texts = item.identifier, item.outline, fields.get("title", ""), *fields["urls"]
        self._characters += sum(map(len, texts))
        for warning in item.advice:
            self._characters += len(warning.message)

    @property
    def is_full(self) -> bool:
        return len(self._items) >= MOST_ITEMS or self._characters >= MOST_CHARACTERS

    @property
    def is_nearly_full(self) -> bool:
        """Whether the items are worth writing at the end of a page, without waiting for more."""
        return len(self._items) >= 0.9 * MOST_ITEMS

    def take(self) -> list[HarvestItem]:
        """Return the items, and begin again with none."""
        items = self._items
        self._items = []
        self._characters = 0
        return items
