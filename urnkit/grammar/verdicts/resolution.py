"""Turn a URN into an address, with its namespace's resolver. Nothing here opens a connection.

A "url" resolver is a template, such as `https://example.org/{year}/{number}`, that is filled with
the parts of the name. An "rfc2169" resolver is another service, to which the whole URN is passed on
as `/uri-res/N2L?urn:…`.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from urnkit.grammar.builtin.loader import builtin_rules
from urnkit.grammar.matching.matcher import PLACEHOLDER
from urnkit.grammar.rules.definition import Resolver, Rules
from urnkit.urn import URN, URNSyntaxError
from urnkit.urn.syntax import BAD_ESCAPE, PCHAR, percent_encoded

from .check_urn import parse_within_limit
from .registered_namespace import RegisteredNamespace

# RFC 2169's services: from a name to one location, to all its locations, and to its description.
SERVICES = ("N2L", "N2Ls", "N2C")
WHOLE_NAME_PLACEHOLDERS = ("nss", "urn")  # Any template may use {NSS} and {URN}.
MAX_TEMPLATE_LENGTH = 2_000

# Matches the start of a template, such as "https://example.org:8443".
_ORIGIN = re.compile(
    r"https?://"
    r"(?:(?:[a-z0-9-]+\.)*[a-z0-9-]+\.?|\[[0-9a-f:.]+\])"  # a host name or an IP address
    r"(?::[0-9]{1,5})?"  # a port
    r"(?=[/?]|\Z)",  # No placeholder may follow directly, or a name could change the host.
    re.IGNORECASE | re.ASCII,
)
# The path, query and fragment of a well-formed URL.
_AFTER_ORIGIN = re.compile(rf"[{PCHAR}/?]*(?:#[{PCHAR}/?]*)?")
# Matches "/./" or "/../" in a path, with which a name could reach another page of the host. Some
# servers treat a backslash as a slash and ignore what follows a semicolon, so those count too.
_DOT_SEGMENT = re.compile(r"[/\\]\.\.?(?:[/\\;]|\Z)")
_QUERY_DELIMITERS = re.compile(r"[&+;=]")


class Resolution(NamedTuple):
    url: str
    # Whether the host came from the name itself. Anyone can make such a name point anywhere, so the
    # site shows the address and does not redirect a browser to it.
    chosen_by_name: bool = False
    forwarded: bool = False  # the address is another RFC 2169 service


class Unresolvable(Exception):
    """A name has no address. `invalid` is true when the name itself is at fault."""

    def __init__(self, message: str, invalid: bool = False) -> None:
        super().__init__(message)
        self.message = message
        self.invalid = invalid


def resolve(
    text: str, entries: Mapping[str, RegisteredNamespace], service: str = "N2L"
) -> Resolution:
    """Return the address of a URN, or raise Unresolvable. `entries` is keyed by lower-case NID."""
    if service not in SERVICES:
        raise Unresolvable(f"The services offered are {', '.join(SERVICES)}.")
    try:
        urn = parse_within_limit(text)
    except URNSyntaxError as fault:
        raise Unresolvable(str(fault), invalid=True) from fault
    entry = entries.get(urn.nid)
    if entry is None:
        raise Unresolvable(f"The NID “{urn.nid}” is not registered here.")
    no_resolver = Unresolvable(f"The namespace “{urn.nid}” has no resolver on file.")
    matcher = entry.matcher
    if entry.rules is None or matcher is None:
        raise no_resolver
    spans = matcher.spans(urn.nss)  # where the parts of the NSS lie
    if broken := matcher.fault(urn.nss, spans):
        raise Unresolvable(broken.message, invalid=True)
    resolver = entry.rules.resolver
    chosen_by_name = name_chooses_host(urn.nid, entry.rules)
    # An unsafe template counts as no resolver. Only one is not tested: urn:fdc's built-in "rfc2169"
    # resolver, http://{ProviderId}/uri-res/, which takes its host from the name on purpose.
    if resolver is None or (not chosen_by_name and template_fault(resolver)):
        raise no_resolver

    # Use the canonical form from here on, so that equivalent names get one address (RFC 2169 §2).
    urn = urn._replace(nss=matcher.canonicalizer.canonical(urn.nss, spans))
    values = {name.lower(): value for name, value in matcher.canonical_parts(urn.nss).items()}
    values.update(nss=urn.nss, urn=urn.assigned_name)
    address = _fill(resolver.template, values)
    if resolver.kind == "rfc2169":
        base = address.rstrip("/").removesuffix("/uri-res")
        # The URN goes in the query, except for its f-component, which becomes the URL's fragment.
        query = urn._replace(f_component=None)
        url = f"{base}/uri-res/{service}?{query}{_fragment(urn.f_component)}"
        return Resolution(url, chosen_by_name, forwarded=True)
    return Resolution(with_components(address, urn))  # A "url" resolver always has a fixed host.


def name_chooses_host(nid: str, rules: Rules) -> bool:
    """Return whether the resolver takes its host from the name.

    Only the built-in rules of urn:fdc do so, whose names start with a domain name (RFC 4198 §3).
    """
    return nid == "fdc" and rules == builtin_rules(nid)


def template_fault(resolver: Resolver) -> str | None:
    """Return why a registrant's resolver cannot be used with any grammar, or None if it can."""
    template = resolver.template
    if len(template) > MAX_TEMPLATE_LENGTH:
        return f"A resolver's address has at most {MAX_TEMPLATE_LENGTH:,} characters."
    origin = _ORIGIN.match(template)
    if origin is None:
        return (
            "The address must start with http:// or https:// and a fixed host, with no user name. "
            "Placeholders come after the “/” that ends the host: https://example.org/{NSS}"
        )
    rest = template[origin.end() :]
    filled = PLACEHOLDER.sub("x", rest)  # Test the address with a harmless value in each place.
    if not _AFTER_ORIGIN.fullmatch(filled) or BAD_ESCAPE.search(filled):
        return "The address has an unpaired brace, or a character that must be percent-encoded."
    if _has_dot_segment(filled):
        return "The address cannot hold “.” or “..” as a path segment. Write the path out."
    if resolver.kind == "rfc2169" and re.search(r"[{?#]|/uri-res/.", rest):
        return (
            "Give the service's address only up to “/uri-res/”; the service and the URN are added."
        )
    return None


def _fill(template: str, values: Mapping[str, str]) -> str:
    """Replace each placeholder by its value, escaped so that it cannot add a query parameter."""

    def value(placeholder: re.Match[str]) -> str:
        text = values.get(placeholder[1].lower())
        if text is None:
            raise Unresolvable(f"Only names with the part “{placeholder[1]}” are resolved.")
        # A part may end in the middle of an escape. Its "%" must then be escaped itself.
        text = BAD_ESCAPE.sub("%25", text)
        if placeholder[0].endswith(":/}"):  # {part:/} writes the part's colons as slashes.
            text = text.replace(":", "/")
        is_in_query = "?" in template[: placeholder.start()]
        if is_in_query:
            return _QUERY_DELIMITERS.sub(lambda mark: percent_encoded(mark[0]), text)
        return text

    address = PLACEHOLDER.sub(value, template)
    if _has_dot_segment(address):
        raise Unresolvable("The name would put “.” or “..” into the path of its address.")
    return address


def _has_dot_segment(address: str) -> bool:
    from urllib.parse import unquote  # Imported here, so that the library starts sooner.

    path = re.split(r"[?#]", address, maxsplit=1)[0]
    return _DOT_SEGMENT.search(unquote(path)) is not None


def with_components(address: str, urn: URN) -> str:
    """Add a URN's q-component and f-component to an address (RFC 8141 §2.3.2 and §2.3.3).

    The q-component is added to the query, and the f-component becomes the fragment. If the URN has
    no f-component, the address keeps its own fragment.
    """
    address, number_sign, fragment = address.partition("#")
    if urn.q_component is not None:
        if "?" not in address:
            separator = "?"
        elif address[-1] in "?&":
            separator = ""
        else:
            separator = "&"
        address += separator + urn.q_component
    return address + (_fragment(urn.f_component) or number_sign + fragment)


def _fragment(f_component: str | None) -> str:
    return "" if f_component is None else f"#{f_component}"
