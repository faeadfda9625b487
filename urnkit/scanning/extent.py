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
    if "'" in token and (before.endswith("'") or before.count("'") % 2):
        token = token.partition("'")[0]
    if before.endswith(("/", "=", "?", "#")) and _IN_A_LINK.search(before):
        token = _AFTER_A_LINK.split(token, maxsplit=1)[0]
    if "?" in token and (capability := _CAPABILITY.match(token)):
        token = capability[0]
    if is_enclosed(text, start, token):
        return token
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


def _before_lone_bracket(token: str) -> str:
    depth = 0
    for at, character in enumerate(token if ")" in token else ""):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return token[:at]
    return token
