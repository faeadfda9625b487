"""The exceptions that `fetching.fetch` raises, and their wording for each error of the network."""

import socket
import ssl
from http.client import HTTPException

from urllib3 import exceptions


class FetchFailed(Exception):
    """The URL gave no whole reply. The message says why, for whoever gave the URL."""


class FetchRefused(FetchFailed):
    """One of the site's own rules or limits ended the fetch, so trying again would not help."""


class NotPublic(FetchRefused):
    """The host has no IP address to which the site may connect."""


class Unreachable(FetchFailed):
    """No connection could be made, so nothing was asked."""


class BadCertificate(FetchFailed):
    """The server's certificate is one that a browser would refuse too."""


_ISSUER_NOT_FOUND = 20  # OpenSSL's code


def describe_error(error: Exception) -> str:
    """Describe an error in our own words, since its text may quote whatever the server sent."""
    match error:
        case socket.gaierror():
            return "The host’s name is not found in the DNS."
        case ssl.SSLCertVerificationError() if error.verify_code == _ISSUER_NOT_FOUND:
            return (
                "The server’s certificate cannot be traced to a trusted authority. The server may "
                "be leaving out its intermediate certificate."
            )
        case ssl.SSLCertVerificationError():
            return f"The server’s certificate is not valid: {error.verify_message.rstrip('.')}."
        case ssl.SSLError() | exceptions.SSLError():
            return "No secure connection could be made. Check whether the server speaks https."
        case ConnectionRefusedError():
            return "The server refused the connection."
        case TimeoutError():
            return "The server did not answer in time."
        case exceptions.DecodeError():
            return "The reply is not compressed in the way that it says."
        case exceptions.ProtocolError() | ConnectionError():
            return "The reply was cut short."
        case HTTPException():
            return "The server does not speak HTTP."
        case ValueError():
            return "The address, or one to which it redirects, is not valid."
    return "The server cannot be reached."
