"""Find the IP address of the client that sent a request, even if the site is behind proxies."""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str:
    forwarded = request.headers.get("X-Forwarded-For", "")
    return address_behind_proxies(forwarded, request.META["REMOTE_ADDR"])


def address_behind_proxies(forwarded: str, peer: str) -> str:
    """Return the client's IP address, given X-Forwarded-For and the address of the connection.

    Each proxy appends the address from which it got the request. Anything before those entries came
    from the client, and may be forged. So with two trusted proxies and the header "a, b, c", the
    client is b. If the header has fewer entries than there are proxies, its first is used.

    `peer` is the other end of the connection. It is returned if no proxy is trusted, or if the
    chosen entry is not an IP address.
    """
    proxies = settings.ALLAUTH_TRUSTED_PROXY_COUNT
    if not proxies:
        return peer
    trusted = forwarded.split(",")[-proxies:]
    # Drop an IPv6 zone, as in "fe80::1%eth0", since it can be any text.
    seen, _, _ = trusted[0].strip().partition("%")
    with suppress(ValueError):
        return str(ip_address(seen))
    with suppress(ValueError):  # Some proxies add the port.
        return str(ip_address(urlsplit(f"//{seen}").hostname or ""))
    return peer
