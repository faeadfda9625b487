"""Say where a URN leads.

A recorded name leads to its own addresses. Any other goes to the resolver of the nearest branch
that has one, or else to its namespace's resolver. Such a resolver is a URL template, or another
site's resolution service.

`service` is one of RFC 2169's kinds of request, such as N2L (name to location) for one address and
N2Ls for all.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from urnkit.urn import URN, URNSyntaxError

from .public_lookup import Located, locate

# RFC 2483 renamed the services from N2… to I2…, and made them case-insensitive. So this table maps
# both "n2l" and "i2l" to "N2L".
_SERVICES = {lead + service[1:].lower(): service for service in SERVICES for lead in "ni"}


class ResolverAnswer(NamedTuple):
    """Where a name leads. With no `record`, a resolver's template gave the one address."""

    service: str
    resolution: Resolution  # where N2L leads
    urls: list[str]
    record: Located | None = None
    branch: str = ""  # the prefix of the name's branch

    @property
    def is_withdrawn(self) -> bool:
        return self.record is not None and self.record.state == "withdrawn"

    def redirect(self, *, for_browser: bool) -> str | None:
        """Return the address to which a client is sent, or None if it gets another answer."""
        found = self.resolution
        if self.is_withdrawn:
            return None
        # `chosen_by_name` means that the host comes from the URN itself. Anyone could then make
        # this site redirect to any host, so a browser is only shown the address.
        if found.chosen_by_name and for_browser:
            return None
        # `forwarded` means that the address is another resolver, which answers every service.
        return found.url if found.forwarded or self.service == "N2L" else None


class NotRecorded(Unresolvable):
    """A name lies in a branch here, but is not recorded, and no resolver takes it."""

    def __init__(self, fault: Unresolvable, name: str, branch: str) -> None:
        super().__init__(fault.message, fault.invalid)
        self.name = name
        self.branch = branch


@dataclass(slots=True)
class _Asked:
    """A URN in a namespace that has branches."""

    urn: URN
    name: str  # the normalised URN, without any ?+, ?= or # component
    key: str  # its equivalence key


def resolve_name(text: str, index: NidIndex, service: str = "N2L") -> ResolverAnswer:
    """Return the answer for a URN, or raise Unresolvable. A reserved name counts as unknown."""
    service = _SERVICES.get(service.lower(), service)
    asked = _read(text, index) if service in SERVICES else None
    records = locate({asked.name: asked.key}, index) if asked else {}
    return _answer(text, asked, records, index, service)


def redirects(texts: Sequence[str], index: NidIndex) -> list[tuple[str, str] | None]:
    """Resolve several URNs for browsers, with one query.

    Return for each the address to redirect to and the prefix of its branch, or None if the answer
    is not a redirect.
    """
    all_asked = [_read(text, index) for text in texts]
    records = locate({asked.name: asked.key for asked in all_asked if asked}, index)
    found: list[tuple[str, str] | None] = []
    for text, asked in zip(texts, all_asked, strict=True):
        # A shortcut for the usual case: an assigned name that has an address. `records` is keyed by
        # normalised names, so a text with a ?+, ?= or # component takes the long way below.
        record = records.get(text)
        if asked and record and record.urls and record.state == "assigned":
            branch = index.branches[asked.urn.nid].longest(asked.key)
            found.append((as_uri(record.urls[0]), branch.prefix if branch else ""))
            continue
        try:
            answer = _answer(text, asked, records, index, "N2L")
        except Unresolvable:
            found.append(None)
            continue
        address = answer.redirect(for_browser=True)
        found.append((address, answer.branch) if address else None)
    return found


def _read(text: str, index: NidIndex) -> _Asked | None:
    """Parse a URN. Return None if it is invalid, or if its namespace can have no recorded names."""
    try:
        urn = parse_within_limit(text)
    except URNSyntaxError:
        return None
    if urn.nid not in index.branches:
        return None
    return _Asked(urn, urn.assigned_name, index.entries[urn.nid].key_of(urn.nss))


def _answer(
    text: str, asked: _Asked | None, records: dict[str, Located], index: NidIndex, service: str
) -> ResolverAnswer:
    """Return the answer for one URN. `asked` is what `_read` made of the text."""
    if asked is None:  # No name can be recorded for this text, so only the rules decide.
        found = resolve(text, index.entries, service)
        return ResolverAnswer(service, found, [found.url])
    urn = asked.urn
    branches = index.branches[urn.nid]
    nearest = branches.longest(asked.key)
    prefix = nearest.prefix if nearest else ""
    if record := records.get(asked.name):
        # Earlier releases stored some addresses unencoded, which a Location header does not allow.
        urls = [as_uri(url) for url in record.urls]
        if urn.q_component is not None or urn.f_component is not None:
            urls = [with_components(url, urn) for url in urls]
        # A name with no address leads to its own page on this site.
        first = urls[0] if urls else settings.SITE_URL + page_of_name(record.urn)
        return ResolverAnswer(service, Resolution(first), urls, record, prefix)
    enclosing = list(branches.enclosing(asked.key))
    try:
        found = _by_resolver(text, asked.name, index.entries[urn.nid], enclosing, service)
    except Unresolvable as fault:
        if prefix:
            raise NotRecorded(fault, asked.name, prefix) from None
        raise
    return ResolverAnswer(service, found, [found.url], branch=prefix)


def _by_resolver(
    text: str, name: str, entry: RegisteredNamespace, enclosing: list[KnownBranch], service: str
) -> Resolution:
    """Resolve a name that is not recorded, by the nearest branch's or the namespace's resolver."""
    resolver = next((branch.resolver for branch in enclosing if branch.resolver), None)
    if resolver:
        entry = _with_resolver(entry, resolver)
    unknown = Unresolvable(f"{name} is not recorded here, and nothing else resolves it.")
    try:
        found = resolve(text, {entry.nid: entry}, service)
    except Unresolvable as fault:
        # For a valid name in a branch that has no resolver, "not recorded" is the clearer message.
        if enclosing and not fault.invalid and not resolver:
            raise unknown from None
        raise
    # A name in the namespace "fdc" contains the host that resolves it (RFC 4198). If that host has
    # a branch here, then this site is its resolver, and there is nobody else to ask. The prefix of
    # such a branch has more than two colons, as in urn:fdc:example.org:
    if found.chosen_by_name:
        host_has_branch_here = any(branch.prefix.count(":") > 2 for branch in enclosing)
        if host_has_branch_here:
            raise unknown
    # Forwarding to this very site would loop.
    if found.forwarded and urlsplit(found.url).netloc == urlsplit(settings.SITE_URL).netloc:
        raise unknown
    return found


@lru_cache(512)
def _with_resolver(entry: RegisteredNamespace, resolver: Resolver) -> RegisteredNamespace:
    return replace(entry, rules=replace(entry.rules or Rules(), resolver=resolver))
