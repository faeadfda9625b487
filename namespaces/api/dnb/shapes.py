"""Build the JSON objects of /v2/, which imitates the German National Library's (DNB) URN service.

What the DNB calls a namespace is a branch here. Every link in a reply is absolute, so a view makes
a `Shapes(request)`, which knows the site's URL, and calls the method for the object that it needs.
"""

import base64
import datetime
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from django.db.models import Max, Min
from django.http import HttpRequest
from django.urls import reverse

from namespaces.models import Branch, Name
from namespaces.names.reading.branch_lookup import branch_of
from namespaces.names.writing.deposits import Addresses

Shape = dict[str, Any]


class Shapes:
    def __init__(self, request: HttpRequest) -> None:
        self.site = request.build_absolute_uri("/").removesuffix("/")

    def urn(self, name: Name) -> Shape:
        link = self._name_link(name.urn)
        return {
            "self": link,
            "urn": name.urn,
            **_times(name),
            "namespace": self._branch_link(branch_of(name)),
            "successor": self._name_link(name.successor) if name.successor else None,
            "urls": f"{link}/urls",
            "myUrls": f"{link}/my-urls",
        }

    def urls(self, name: Name, urls: Iterable[str]) -> list[Shape]:
        """Return an object for each of these URLs of a name."""
        name_link = self._name_link(name.urn)
        times = _times(name)
        # `Addresses` takes the name's field values as a dict. It is used here only to look up who
        # gave each URL and with what priority, so it needs no depositor to write as.
        addresses = Addresses(vars(name), depositor=None)
        branch_page = self.site + branch_of(name).get_absolute_url()
        items = []
        for url in urls:
            encoded = base64.urlsafe_b64encode(url.encode()).decode()
            # A URL's owner is the repository or archive that gave it, or else the branch itself.
            depositor_id = addresses.giver(url)
            owner = f"{branch_page}#depositor-{depositor_id}" if depositor_id else branch_page
            items.append(
                {
                    "self": f"{name_link}/urls/base64/{encoded}",
                    "url": url,
                    **times,
                    "urn": name_link,
                    "owner": owner,
                    "priority": addresses.priority_of(url),
                }
            )
        return items

    def collection(self, name: Name, urls: Iterable[str], route: str) -> Shape:
        """Return the reply of the route "urls" or "my-urls". A withdrawn name shows no URLs."""
        items = self.urls(name, urls) if name.state == "assigned" else []
        link = f"{self._name_link(name.urn)}/{route}"
        return {"self": link, "totalItems": len(items), "items": items}

    def namespace(self, branch: Branch) -> Shape:
        link = self._branch_link(branch)
        # A branch that has changed hands may have old names that are not recorded here yet. Its
        # flag `awaits_list` is set until they are, and new names must wait.
        takes_new_names = not branch.awaits_list and branch.namespace.status != "obsolete"
        return {
            "self": link,
            "name": _dnb_name_of(branch),
            **_times(branch),
            "allowsRegistration": takes_new_names,
            "owner": self.site + branch.get_absolute_url(),
            "urns": f"{self.site}{reverse('api:names')}?under={quote(branch.prefix, safe=':')}",
            "urnSuggestion": f"{link}/urn-suggestion",
        }

    def suggestion(self, branch: Branch, urns: list[str]) -> Shape:
        link = self._branch_link(branch)
        return {
            "self": f"{link}/urn-suggestion",
            "namespace": link,
            "suggestedUrn": urns[0],
            "suggestedUrns": urns,
        }

    def _name_link(self, urn: str) -> str:
        return f"{self.site}/v2/urns/urn/{_segment(urn)}"

    def _branch_link(self, branch: Branch) -> str:
        return f"{self.site}/v2/namespaces/name/{_segment(_dnb_name_of(branch))}"


def error(status: int, message: str) -> Shape:
    """Return the body of an error.

    `code` follows the DNB's error codes, which are the HTTP status and three more digits. Every 400
    gets the DNB's code for an invalid field, 400007. Any other status gets 001, as in 404001.
    """
    code = "400007" if status == 400 else f"{status}001"
    return {"status": status, "code": code, "developerMessage": message}


def _dnb_name_of(branch: Branch) -> str:
    """Return the DNB's name for a branch: its prefix, without any hyphen at the end."""
    return str(branch.prefix).removesuffix("-")


def _segment(text: str) -> str:
    """Percent-encode a URN or a prefix for use in the path of a link."""
    return quote(text, safe="/:@!$&'()*+,;=")


def _times(subject: Name | Branch) -> dict[str, str]:
    """Return the times of the first and the last entry in the public history."""
    span = subject.history.filter(public=True).aggregate(first=Min("time"), last=Max("time"))
    return {"created": _time(span["first"]), "lastModified": _time(span["last"])}


def _time(moment: datetime.datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
