"""Show a URN to a person (§4.4), and warn where the result could mislead (§3.2)."""

import re
import unicodedata
from functools import lru_cache

from .findings import Finding
from .syntax import describe_character

# One multi-octet UTF-8 sequence. ASCII escapes stay: "%2C" and "," are different names (§3.1).
_SEQUENCE = re.compile(
    r"%[CD][0-9A-F]%[89AB][0-9A-F]|%E[0-9A-F](?:%[89AB][0-9A-F]){2}|%F[0-4](?:%[89AB][0-9A-F]){3}",
    re.IGNORECASE | re.ASCII,
)
# Unicode files these as letters, marks or symbols, but they draw nothing.
_BLANK = re.compile(
    "[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\u3164\ufe00-\ufe0f\uffa0"
    "\U000e0100-\U000e01ef]"
)
_CONFUSABLE = dict(
    zip(
        "аеорсухіјѕһԁԛԝӏАВЕКМНОРСТХУІЈЅ" "ανορικυχΑΒΕΖΗΙΚΜΝΟΡΤΥΧ" "օոսհ" "ıɑɡǀ" "‐‑‒–−∕⁄∶꞉։’",
        "aeopcyxijshdqwlABEKMHOPCTXYIJS" "avopikuxABEZHIKMNOPTYX" "onuh" "iagl" "-----//:::'",
        strict=True,
    )
)  # fmt: skip


def display(text: str) -> str:
    """Decode the escapes of visible non-ASCII characters. For reading, never for transport."""
    if "%" not in text:
        return text
    return _SEQUENCE.sub(lambda match: _shown(match[0]), text)


def display_findings(text: str) -> list[Finding]:
    """At most one warning for a look-alike character, and one for an invisible character."""
    if "%" not in text:
        return []
    findings: dict[str, Finding] = {}
    for match in _SEQUENCE.finditer(text):
        if (warning := _warning(match[0])) and (code := warning[0]) not in findings:
            findings[code] = Finding(code, "warning", "urn", warning[1], "3.2", match.start())
    return list(findings.values())


def printable(text: str) -> str:
    """Any input, with what could disturb a terminal or a page spelled out as an escape."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


@lru_cache(1024)
def _warning(sequence: str) -> tuple[str, str] | None:
    """Return the code and the message for the escapes of a character that could mislead."""
    if not (character := _decoded(sequence)):
        return None
    if not _is_visible(character):
        code, effect = "urn-invisible", "cannot be seen or changes the direction of text"
    elif twin := _ascii_twin(character):
        code, effect = "urn-lookalike", f"looks like “{twin}” but makes a different name"
    else:
        return None
    return code, f"{describe_character(character)} {effect}. Check that it is meant."


def _decoded(sequence: str) -> str:
    return bytes.fromhex(sequence.replace("%", "")).decode(errors="ignore")


@lru_cache(1024)
def _shown(sequence: str) -> str:
    character = _decoded(sequence)
    return character if character and _is_visible(character) else sequence


def _is_visible(character: str) -> bool:
    return unicodedata.category(character)[0] not in "CZ" and not _BLANK.match(character)


def _ascii_twin(character: str) -> str | None:
    folded = unicodedata.normalize("NFKC", character)
    return folded if folded.isascii() else _CONFUSABLE.get(folded)
