"""Gather offers until they are enough for one step, by their number or by their size."""

from .choosing import Offer

MOST_OFFERS = 1_000
MOST_CHARACTERS = 2**22


class PendingOffers:
    def __init__(self) -> None:
        self._offers, self._characters = list[Offer](), 0

    def add(self, offer: Offer) -> None:
        self._offers.append(offer)
        fields = offer.keyed.row.fields
        texts = offer.identifier, offer.outline, fields.get("title", ""), *fields["urls"]
        self._characters += sum(map(len, texts))
        for each in offer.advice:
            self._characters += len(each.message)

    @property
    def is_full(self) -> bool:
        return len(self._offers) >= MOST_OFFERS or self._characters >= MOST_CHARACTERS

    @property
    def is_nearly_full(self) -> bool:
        return len(self._offers) >= 0.9 * MOST_OFFERS

    def take(self) -> list[Offer]:
        offers = self._offers
        self._offers, self._characters = [], 0
        return offers
