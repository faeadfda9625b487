"""The address that a request came from."""

from collections.abc import Mapping
from contextlib import suppress
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings


def client_address(environ: Mapping[str, Any]) -> str:
    """Return the address that the outermost trusted proxy saw, or else that of the peer.

    A request that has passed fewer proxies than are trusted carries only what they wrote.
    """
    if proxies := settings.ALLAUTH_TRUSTED_PROXY_COUNT:
        seen = environ.get("HTTP_X_FORWARDED_FOR", "").split(",")[-proxies:][0].strip()
        seen = seen.partition("%")[0]  # An IPv6 zone may be any text.
        with suppress(ValueError):
            return str(ip_address(seen))
        with suppress(ValueError):  # Some proxies add the port.
            return str(ip_address(urlsplit(f"//{seen}").hostname or ""))
    return str(environ["REMOTE_ADDR"])
