"""Say whether the syntaxes before RFC 8141 accept a string, and how to write it today.

Those syntaxes are RFC 2141 and draft-ietf-urnbis-rfc2141bis-urn-06 of 2013. For example, the draft
accepted "urn:example:a?b", which is now written "urn:example:a?=b".
"""

import re

from .findings import Finding
from .syntax import BAD_ESCAPE, NID, PCHAR, SCHEME, URNSyntaxError, parse, percent_encoded

ALL_SYNTAXES = ("rfc8141", "rfc2141", "draft-06")

# The characters that RFC 2141 allows in an NSS without restriction.
_UNRESERVED = r"A-Za-z0-9()+,\-.:=@;$_!*'"
# RFC 2141 forbids the NID "urn". It reserves "/", "?" and "#", but its grammar accepts them and its
# §2.3.2 only advises against them, so they are accepted here.
_RFC2141 = re.compile(rf"{SCHEME}(?!{SCHEME})[A-Za-z0-9][A-Za-z0-9-]{{0,31}}:[{_UNRESERVED}%/?#]+")
# The draft has an optional "?query" and "#fragment" after the NSS.
_DRAFT = re.compile(rf"{SCHEME}{NID}:[{PCHAR}]+(?:\?[{PCHAR}/?]*)?(?:#[{PCHAR}/?]*)?")
# What RFC 2141 allowed in an NSS and RFC 8141 does not: a "/" at the start, and any "?" or "#".
_RESERVED = re.compile(r"\A/|[?#]")
# A URN that all three syntaxes accept and read alike. Most names match this, so `check_urn` tries
# it first and can then skip the full parse. The groups are the NID and the NSS.
PLAIN_NAME = re.compile(rf"{SCHEME}(?!{SCHEME})({NID}):([{_UNRESERVED}]+)")


def accepted_by(text: str) -> list[str]:
    """Return which of `rfc8141`, `rfc2141` and `draft-06` accept the string."""
    try:
        parse(text)
    except URNSyntaxError:
        return older_syntaxes(text)
    return ["rfc8141", *older_syntaxes(text)]


def older_syntaxes(text: str) -> list[str]:
    """Return which of `rfc2141` and `draft-06` accept the string."""
    if "%" in text and BAD_ESCAPE.search(text):
        return []
    syntaxes = []
    if _RFC2141.fullmatch(text) and "%00" not in text:  # RFC 2141 §2.4: never octet 0
        syntaxes.append("rfc2141")
    if _DRAFT.fullmatch(text):
        syntaxes.append("draft-06")
    return syntaxes


def rewrite_finding(text: str, syntaxes: list[str] | None = None) -> Finding | None:
    """For a string that only an older syntax accepts, say how to write it today.

    Return None for any other string. A caller that already has the result of `accepted_by` can pass
    it as `syntaxes`, to save parsing the string again.
    """
    syntaxes = accepted_by(text) if syntaxes is None else syntaxes
    if not syntaxes or "rfc8141" in syntaxes:
        return None
    source = "The 2013 draft" if "draft-06" in syntaxes else "RFC 2141"
    scheme, nid, rest = text.split(":", 2)
    if len(nid) < 2 or nid.endswith("-"):
        example = None
        advice = "Today a NID has at least two characters and does not end with a hyphen."
    else:
        modern = _as_q_component(rest) if "draft-06" in syntaxes else _escape_reserved(rest)
        example = f"{scheme}:{nid}:{modern}"
        advice = f"Today it is written {example}"
    message = f"{source} accepted this, but RFC 8141 does not. {advice}"
    # Appendix B.1 of RFC 8141 lists the changes to the syntax.
    return Finding("urn-legacy-syntax", "warning", "urn", message, "B.1", example=example)


def _as_q_component(rest: str) -> str:
    """Rewrite the draft's query as a q-component: "a?b" becomes "a?=b"."""
    rest, number_sign, fragment = rest.partition("#")
    nss, _, query = rest.partition("?")
    if query in ("", "=", "+"):  # RFC 8141 allows no empty component, so drop it.
        return nss + number_sign + fragment
    if query[0] in "/?":  # A q-component cannot start with these.
        query = percent_encoded(query[0]) + query[1:]
    return f"{nss}?={query}{number_sign}{fragment}"


def _escape_reserved(rest: str) -> str:
    """Percent-encode what RFC 2141 allowed in an NSS and RFC 8141 does not."""
    return _RESERVED.sub(lambda mark: f"%{ord(mark[0]):02X}", rest)
