"""Atom feeds of the latest requests, and of the latest changes to namespaces."""

import datetime
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.contrib.syndication.views import Feed
from django.urls import reverse_lazy
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape

from namespaces.models import Change, Request

ITEMS_IN_A_FEED = 50


class AtomFeed(Feed[Any, None]):
    feed_type = Atom1Feed
    author_name = settings.SITE_NAME

    def item_title(self, item: Any) -> Any:
        # Django's default escapes the title as HTML, but in Atom a title is plain text.
        return str(item)


class RequestFeed(AtomFeed):
    title = f"{settings.SITE_NAME}: requests"
    link = reverse_lazy("requests")

    def items(self) -> Iterable[Request]:
        return Request.objects.public().order_by("-waiting_since")[:ITEMS_IN_A_FEED]

    def item_description(self, item: Request) -> str:
        return escape(". ".join(filter(None, [item.get_state_display(), item.title])))

    def item_pubdate(self, item: Request) -> datetime.datetime | None:
        return item.submitted

    def item_updateddate(self, item: Request) -> datetime.datetime:
        return item.waiting_since  # when it entered its present state


class ChangeFeed(AtomFeed):
    title = f"{settings.SITE_NAME}: changes"
    link = reverse_lazy("home")

    def items(self) -> Iterable[Change]:
        return Change.objects.select_related("namespace").reverse()[:ITEMS_IN_A_FEED]

    def item_description(self, item: Change) -> str:
        return escape(f"Origin: {item.namespace.get_origin_display()}. {item.namespace.title}")

    def item_link(self, item: Change) -> str:
        return item.namespace.get_absolute_url()

    def item_guid(self, item: Change) -> str:
        return f"{settings.SITE_URL}{item.namespace.get_absolute_url()}#change-{item.sequence}"

    def item_updateddate(self, item: Change) -> datetime.datetime:
        return item.time
