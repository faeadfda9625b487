"""Put a large text into a page as bytes.

A template copies its text once for each enclosing tag, at up to four bytes a character.
"""

import secrets

# A template prints this where the text belongs. Nobody can type it, since it is never sent.
SLOT = secrets.token_hex(16)


def in_textarea(text: bytes) -> bytes:
    """Escape the only two characters that mean anything inside <textarea>."""
    return text.replace(b"&", b"&amp;").replace(b"<", b"&lt;")
