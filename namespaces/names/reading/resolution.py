"""Resolve a URN: by its record, else by the nearest branch's resolver, else by its namespace's."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import urlsplit

from django.conf import settings

from namespaces.caching.nid_index import KnownBranch, NidIndex
from namespaces.models.name import page_of_name
from namespaces.names.addresses import as_uri
from urnkit.grammar import (
    SERVICES,
    RegisteredNamespace,
    Resolution,
    Resolver,
    Rules,
    Unresolvable,
    resolve,
)
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.grammar.verdicts.resolution import with_components
from urnkit.urn import URNSyntaxError

from .lookup import Located, locate

# RFC 2483 renamed RFC 2169's services, and made their case immaterial.
_SERVICES = {lead + each[1:].lower(): each for each in SERVICES for lead in "ni"}


class Answer(NamedTuple):
    """Where a name leads. With no `record`, a resolver's template gave the one address."""

    service: str
    resolution: Resolution  # where N2L leads
    urls: list[str]
    record: Located | None = None
    branch: str = ""  # the prefix of the one in which it lies

    @property
    def is_withdrawn(self) -> bool:
        return self.record is not None and self.record.state == "withdrawn"

    def redirect(self, *, for_browser: bool) -> str | None:
        """Return the address to which a client is sent, or None if it gets another answer."""
        found = self.resolution
        if self.is_withdrawn or (found.chosen_by_name and for_browser):
            return None
        return found.url if found.forwarded or self.service == "N2L" else None


class NotRecorded(Unresolvable):
    """A name that lies in a branch here has no address."""

    def __init__(self, fault: Unresolvable, name: str, branch: str) -> None:
        super().__init__(fault.message, fault.invalid)
        self.name, self.branch = name, branch


def resolve_name(text: str, index: NidIndex, service: str = "N2L") -> Answer:
    """Return the answer for a URN, or raise Unresolvable. A reserved name counts as unknown."""
    service = _SERVICES.get(service.lower(), service)
    try:
        urn = parse_within_limit(text)
    except URNSyntaxError:
        urn = None
    if urn is None or service not in SERVICES or urn.nid not in index.branches:
        found = resolve(text, index.entries, service)
        return Answer(service, found, [found.url])

    entry, name = index.entries[urn.nid], urn.assigned_name
    key = entry.key_of(urn.nss)
    branches = index.branches[urn.nid]
    prefix = nearest.prefix if (nearest := branches.longest(key)) else ""
    if record := locate(name, key, index):
        # Earlier releases stored some addresses in a form that no header may hold.
        urls = [as_uri(url) for url in record.urls]
        if urn.q_component is not None or urn.f_component is not None:
            urls = [with_components(url, urn) for url in urls]
        first = urls[0] if urls else settings.SITE_URL + page_of_name(record.urn)
        return Answer(service, Resolution(first), urls, record, prefix)
    try:
        found = _by_resolver(text, name, entry, list(branches.enclosing(key)), service)
    except Unresolvable as fault:
        raise NotRecorded(fault, name, prefix) if prefix else fault from None
    return Answer(service, found, [found.url], branch=prefix)


def _by_resolver(
    text: str, name: str, entry: RegisteredNamespace, enclosing: list[KnownBranch], service: str
) -> Resolution:
    if resolver := next((branch.resolver for branch in enclosing if branch.resolver), None):
        entry = _with_resolver(entry, resolver)
    unknown = Unresolvable(f"{name} is not recorded here, and nothing else resolves it.")
    try:
        found = resolve(text, {entry.nid: entry}, service)
    except Unresolvable as fault:
        raise unknown if enclosing and not (fault.invalid or resolver) else fault from None
    # Whoever holds an fdc provider's branch is that provider's service (RFC 4198).
    is_provider = found.chosen_by_name and any(each.prefix.count(":") > 2 for each in enclosing)
    if is_provider or (
        found.forwarded and urlsplit(found.url).netloc == urlsplit(settings.SITE_URL).netloc
    ):
        raise unknown
    return found


@lru_cache(512)
def _with_resolver(entry: RegisteredNamespace, resolver: Resolver) -> RegisteredNamespace:
    return replace(entry, rules=replace(entry.rules or Rules(), resolver=resolver))
