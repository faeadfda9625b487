"""Gather offers until they are enough for one step, by their number or by their size."""

from .choosing import Offer

MOST_OFFERS = 1_000
MOST_CHARACTERS = 2**22


class PendingOffers:
    def __init__(self) -> None:
        self._offers, self._characters = list[Offer](), 0

    def add(self, offer: Offer) -> None:
        self._offers.append(offer)
        texts = [offer.identifier, offer.outline, *offer.keyed.row.fields["urls"]]
        texts += [each.message for each in offer.advice]
        texts.append(offer.keyed.row.fields.get("title", ""))
        self._characters += sum(map(len, texts))

    @property
    def is_full(self) -> bool:
        return len(self._offers) >= MOST_OFFERS or self._characters >= MOST_CHARACTERS

    def take(self) -> list[Offer]:
        offers = self._offers
        self._offers, self._characters = [], 0
        return offers
