"""Filters for work that reads all the names under a prefix, such as a move of addresses."""

from collections.abc import Iterator

from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import IContains

from namespaces.models import Name
from namespaces.models.key_field import end_of


def windows_of(prefix: str, size: int) -> Iterator[Q]:
    """Yield filters that divide the names under a prefix into runs of `size` names, in order."""
    keys = Name.objects.order_by("key").values_list("key", flat=True)
    lower = Q(key__gte=prefix)
    # `edge` is the last key of a full run.
    while edge := keys.filter(lower, key__lt=end_of(prefix))[size - 1 :].first():
        yield lower & Q(key__lte=edge)
        lower = Q(key__gt=edge)
    yield lower & Q(key__lt=end_of(prefix))


def mentioning(start: str) -> Q:
    """Return a rough filter for the names that have an address which begins with `start`.

    It searches the text of the whole list of addresses, so it can match a few other names too.
    """
    return Q(IContains(Cast("urls", TextField()), start.removesuffix("/")))
