"""Where a URN ends, in code, markup or prose."""

import re

from urnkit.urn.limits import URN_LENGTH

# Letters beyond ASCII are taken in, so that they can be reported. Scripts without spaces are not.
_CHARACTERS = re.compile(rf"[A-Za-z0-9\-._~!$&'()*+,;=:@%/?#À-ÖØ-öø-ԧ]{{1,{URN_LENGTH + 100}}}+")
_ALWAYS_ENDS = re.compile(
    r"&(?:quot|apos|gt|nbsp|lt(?=;/)|#\d+|#x\w+);|[,;](?='?urn:)|'(?=\s*[,;:)])|--$|\*/$", re.I
)
_IN_A_LINK = re.compile(r"(?:://|[?&][\w-]+=|(?<![^\s\"'(=])\.{0,2}/)[^\s\"'<>]*$")
_AFTER_A_LINK = re.compile(r"\?(?![+=])|&|#|/$")
# NETCONF and YANG put parameters after a name (RFC 6241 §8, RFC 6020 §5.6.4).
_CAPABILITY = re.compile(r"(?:^urn:ietf:params:[^?]*+|[^?]*+(?=\?(?:module|revision)=))(?=\?\w)")
# E-invoicing joins names, as in SCHEMA::Invoice##STANDARD#compliant#PROFILE::2.1.
_JOINT = re.compile(r"::[\w.-]+##|##(?=urn:)|#[a-z]+#(?=urn:)", re.I)
_AFTER_A_JOINT = re.compile(r"(?:##|#[a-z]+#)$", re.I)
_COMPOUNDS_VERSION = re.compile(r"::[\w.]+(?=\W*$)")
# What no URN holds, yet stands in the midst of one: a bar within a part, an invisible character,
# a dash for a hyphen, or a byte of another encoding.
_STRAY = r"\|[\w.-]+(?<!\|urn):(?!//)|[\u00ad\u200b-\u2015\u2060\ufeff\ufffd]"
_REST_OF_A_STRING = re.compile(rf"(?>(?:{_STRAY})[\w.:/-]*+)++(?=[\"'])", re.I | re.A)
_CLOSERS = {'"': '"', "'": "'", "`": "`", "<": ">", ">": "<", "{": "}", "“": "”", "‘": "’"}


def token_at(text: str, start: int, before: str) -> str:
    """Return the URN that starts here, without the text that runs on after it.

    `before` is what precedes it on its line.
    """
    match = _CHARACTERS.match(text, start)
    assert match is not None
    token = match[0]
    if end := _ALWAYS_ENDS.search(token):
        token = token[: end.start()]
    if "#" in token and (joint := _JOINT.search(token)):
        return token[: joint.start()]
    if before.endswith("#") and _AFTER_A_JOINT.search(before):
        token = _COMPOUNDS_VERSION.sub("", token)
    if "'" in token and (before.endswith("'") or before.count("'") % 2):
        token = token.partition("'")[0]
    if before.endswith(("/", "=", "?", "#")) and _IN_A_LINK.search(before):
        token = _AFTER_A_LINK.split(token, maxsplit=1)[0]
    if "?" in token and (capability := _CAPABILITY.match(token)):
        token = capability[0]
    if is_enclosed(text, start, token):
        return token
    if before.endswith(('"', "'")):
        rest = _REST_OF_A_STRING.match(text, start + len(token), start + URN_LENGTH)
        if rest and is_enclosed(text, start, token + rest[0]):
            return token + rest[0]
    if before[-1:] in ("", ",", ";"):  # a cell of a table
        token = token.partition(before[-1:] or ",")[0]
    token = _before_lone_bracket(token)
    if token.endswith("...") or token.endswith(".."):
        return token
    emphasis = "".join(mark for mark in "*_~" if before.endswith(mark))
    return token.rstrip(".,;!?'" + emphasis)


def is_enclosed(text: str, start: int, token: str) -> bool:
    """Return whether quotes, brackets or tags hold exactly this, so that all of it is meant."""
    closer = _CLOSERS.get(text[start - 1 : start])
    return closer is not None and text.startswith((closer, "\\" + closer), start + len(token))


def is_in_compound(before: str, after: str) -> bool:
    """Return whether it is one of several names that are joined into one identifier."""
    return bool(_AFTER_A_JOINT.search(before) or _JOINT.match(after))


def _before_lone_bracket(token: str) -> str:
    depth = 0
    for at, character in enumerate(token if ")" in token else ""):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return token[:at]
    return token
