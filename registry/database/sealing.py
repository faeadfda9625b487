"""Encrypt ("seal") a value, so that someone who can read the database cannot read the value.

A job's arguments are stored in this way, for example, since they may hold private text.
"""

import base64
import json
from typing import Any

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac


def seal(value: Any, secret: str = "") -> str:
    """Return the value as encrypted JSON. Decrypting needs the site's secret key and `secret`."""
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
