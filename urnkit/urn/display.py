"""Show a URN to a person (RFC 8141 §4.4), and warn where the result could mislead (§3.2).

"urn:example:caf%C3%A9" is shown as "urn:example:café". A character that cannot be seen stays
encoded. It gets a warning, and so does one that looks like ASCII, such as a Cyrillic "a".
"""

import re
import unicodedata
from functools import lru_cache

from .findings import Finding
from .syntax import describe_character

# The escapes of one non-ASCII character, which has two, three or four octets in UTF-8. Escapes of
# ASCII characters are never decoded, because "%2C" and "," make different names (§3.1).
_UTF8_SEQUENCE = re.compile(
    r"%[CD][0-9A-F]%[89AB][0-9A-F]|%E[0-9A-F](?:%[89AB][0-9A-F]){2}|%F[0-4](?:%[89AB][0-9A-F]){3}",
    re.IGNORECASE | re.ASCII,
)
# Unicode classes these characters as letters, marks or symbols, but they are invisible.
_BLANK = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0"
    "\U000e0100-\U000e01ef]"
)
# Maps each character of the first string to the ASCII character below it, which it resembles. The
# groups are Cyrillic, Greek, Armenian and Latin letters, and then punctuation.
_CONFUSABLE = dict(
    zip(
        "аеорсухіјѕһԁԛԝӏАВЕКМНОРСТХУІЈЅ" "ανορικυχΑΒΕΖΗΙΚΜΝΟΡΤΥΧ" "օոսհ" "ıɑɡǀ" "‐‑‒–−∕⁄∶꞉։’",
        "aeopcyxijshdqwlABEKMHOPCTXYIJS" "avopikuxABEZHIKMNOPTYX" "onuh" "iagl" "-----//:::'",
        strict=True,
    )
)  # fmt: skip


def display(text: str) -> str:
    """Decode the escapes of visible non-ASCII characters.

    The result is only for people to read. It may not be a valid URN, so do not store or send it.
    """
    if "%" not in text:
        return text
    return _UTF8_SEQUENCE.sub(lambda match: _decoded_if_visible(match[0]), text)


def display_findings(text: str) -> list[Finding]:
    """Return at most one warning for a look-alike character, and one for an invisible one."""
    if "%" not in text:
        return []
    findings: dict[str, Finding] = {}
    for match in _UTF8_SEQUENCE.finditer(text):
        warning = _warning(match[0])
        if warning is None:
            continue
        code, message = warning
        if code not in findings:
            findings[code] = Finding(code, "warning", "urn", message, "3.2", match.start())
    return list(findings.values())


def printable(text: str) -> str:
    """Return the text with each character that could disturb a terminal or a page escaped."""
    if text.isprintable():
        return text
    # ascii() gives an escape such as '\x1b', and the slice removes the quotes around it.
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


@lru_cache(1024)
def _warning(sequence: str) -> tuple[str, str] | None:
    """Return a warning's code and message if the escaped character could mislead, or else None."""
    character = _decoded(sequence)
    if not character:
        return None
    if not _is_visible(character):
        code, effect = "urn-invisible", "cannot be seen or changes the direction of text"
    elif twin := _ascii_twin(character):
        code, effect = "urn-lookalike", f"looks like “{twin}” but makes a different name"
    else:
        return None
    return code, f"{describe_character(character)} {effect}. Check that it is meant."


def _decoded(sequence: str) -> str:
    """Return the character that the escapes encode, or "" if they are not valid UTF-8."""
    return bytes.fromhex(sequence.replace("%", "")).decode(errors="ignore")


@lru_cache(1024)
def _decoded_if_visible(sequence: str) -> str:
    character = _decoded(sequence)
    return character if character and _is_visible(character) else sequence


def _is_visible(character: str) -> bool:
    # The categories C and Z hold the control, format and unassigned characters, and the spaces.
    return unicodedata.category(character)[0] not in "CZ" and not _BLANK.match(character)


def _ascii_twin(character: str) -> str | None:
    """Return the ASCII text that a character looks like, or None."""
    folded = unicodedata.normalize("NFKC", character)
    return folded if folded.isascii() else _CONFUSABLE.get(folded)
