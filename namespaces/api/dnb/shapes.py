"""The objects of the replies. Each link in them is absolute."""

import base64
import datetime
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from django.db.models import Max, Min
from django.http import HttpRequest
from django.urls import reverse

from namespaces.models import Branch, Name
from namespaces.names.reading.lookup import branch_of
from namespaces.names.writing.deposits import Addresses

from .requests import Failure

Shape = dict[str, Any]


class Shapes:
    def __init__(self, request: HttpRequest) -> None:
        self.site = request.build_absolute_uri("/").removesuffix("/")

    def urn(self, name: Name) -> Shape:
        own = self._name_link(name.urn)
        return {
            "self": own,
            "urn": name.urn,
            **_times(name),
            "namespace": self._branch_link(branch_of(name)),
            "successor": self._name_link(name.successor) if name.successor else None,
            "urls": f"{own}/urls",
            "myUrls": f"{own}/my-urls",
        }

    def urls(self, name: Name, urls: Iterable[str]) -> list[Shape]:
        own, times, addresses = self._name_link(name.urn), _times(name), Addresses(vars(name), None)
        depositors = self.site + branch_of(name).get_absolute_url()
        return [
            {
                "self": f"{own}/urls/base64/{base64.urlsafe_b64encode(url.encode()).decode()}",
                "url": url,
                **times,
                "urn": own,
                "owner": depositors + (f"#depositor-{by}" if (by := addresses.giver(url)) else ""),
                "priority": addresses.priority_of(url),
            }
            for url in urls
        ]

    def collection(self, name: Name, urls: Iterable[str], route: str) -> Shape:
        items = self.urls(name, urls) if name.state == "assigned" else []
        link = f"{self._name_link(name.urn)}/{route}"
        return {"self": link, "totalItems": len(items), "items": items}

    def namespace(self, branch: Branch) -> Shape:
        own = self._branch_link(branch)
        return {
            "self": own,
            "name": _name_of(branch),
            **_times(branch),
            "allowsRegistration": not branch.awaits_list and branch.namespace.status != "obsolete",
            "owner": self.site + branch.get_absolute_url(),
            "urns": f"{self.site}{reverse('api:names')}?under={quote(branch.prefix, safe=':')}",
            "urnSuggestion": f"{own}/urn-suggestion",
        }

    def suggestion(self, branch: Branch, urns: list[str]) -> Shape:
        own = self._branch_link(branch)
        return {
            "self": f"{own}/urn-suggestion",
            "namespace": own,
            "suggestedUrn": urns[0],
            "suggestedUrns": urns,
        }

    def _name_link(self, urn: str) -> str:
        return f"{self.site}/v2/urns/urn/{_segment(urn)}"

    def _branch_link(self, branch: Branch) -> str:
        return f"{self.site}/v2/namespaces/name/{_segment(_name_of(branch))}"


def error(failure: Failure) -> Shape:
    code = "400007" if failure.status == 400 else f"{failure.status}001"
    return {"status": failure.status, "code": code, "developerMessage": failure.message}


def _name_of(branch: Branch) -> str:
    """Return the DNB's name for a branch, which leaves out the hyphen."""
    return str(branch.prefix).removesuffix("-")


def _segment(text: str) -> str:
    return quote(text, safe="/:@!$&'()*+,;=")


def _times(subject: Name | Branch) -> dict[str, str]:
    span = subject.history.filter(public=True).aggregate(first=Min("time"), last=Max("time"))
    return {"created": _time(span["first"]), "lastModified": _time(span["last"])}


def _time(moment: datetime.datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
