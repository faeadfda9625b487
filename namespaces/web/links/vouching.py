"""The page on which a maintainer vouches for a URL: says that it works, although its checks fail.

Some sites refuse every robot, and still serve browsers.
"""

from contextlib import AbstractContextManager
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from namespaces.links import vouching
from namespaces.locks import names_lock
from namespaces.models import Link
from namespaces.refusals import Stale
from namespaces.web.form_page import FormPage


class Vouch(FormPage):
    template_name = "links/vouch.html"

    def find(self, **url_kwargs: Any) -> Link:
        link = get_object_or_404(Link, **url_kwargs)
        vouching.require_may_vouch(link, self.by)
        return link

    def stored(self) -> dict[str, Any]:
        # The form is refused if a newer check has changed either value. The keys are the words by
        # which the error message refers to them.
        return {"its health": self.subject.health, "its last finding": self.subject.finding}

    def lock(self) -> AbstractContextManager[Any]:
        return names_lock(self.subject.name.namespace.nid)

    def listing(self) -> str:
        """Return the URL of the list from which the maintainer came."""
        link = self.subject
        if self.request.GET.get("list") == "dead":
            return reverse("branch-dead-links", args=[link.branch_id])
        return reverse("branch-links", args=[link.branch_id], query={"host": link.host})

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(link=self.subject, **context)

    def act(self) -> HttpResponse:
        action = self.request.POST.get("action")
        if action == "vouch":
            vouching.vouch(self.subject, self.by)
            return self.done("The address now counts as working.", self.listing())
        if action == "stop":
            vouching.stop_vouching(self.subject, self.by)
            return self.done("Nobody vouches for the address now.", self.listing())
        raise Stale("Press one of the buttons.")
