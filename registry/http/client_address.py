"""The address that a request came from."""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str:
    forwarded = request.headers.get("X-Forwarded-For", "")
    return address_behind_proxies(forwarded, request.META["REMOTE_ADDR"])


def address_behind_proxies(forwarded: str, peer: str) -> str:
    """Return the address that the outermost trusted proxy saw, or else that of the peer.

    A request that has passed fewer proxies than are trusted carries only what they wrote.
    """
    proxies = settings.ALLAUTH_TRUSTED_PROXY_COUNT
    if not proxies:
        return peer
    trusted = forwarded.split(",")[-proxies:]  # Each proxy adds one address, at the end.
    seen = trusted[0].strip().partition("%")[0]  # An IPv6 zone may be any text.
    with suppress(ValueError):
        return str(ip_address(seen))
    with suppress(ValueError):  # Some proxies add the port.
        return str(ip_address(urlsplit(f"//{seen}").hostname or ""))
    return peer
