"""Encrypt a value that must lie in the database for a while, and that nobody may read there."""

import base64
import json
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def seal(value: Any, secret: str = "") -> str:
    """Return JSON in a form that opens only with the site's secret key and this `secret`."""
    return _cipher(secret).encrypt(json.dumps(value).encode()).decode()


def unseal(sealed: str, secret: str = "") -> Any:
    """Return the value, or None if it was sealed with another key."""
    try:
        return json.loads(_cipher(secret).decrypt(sealed))
    except InvalidToken:
        return None


def _cipher(secret: str) -> Fernet:
    key = salted_hmac("registry.sealing", secret, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))
