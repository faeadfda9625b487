"""Work out where a URN ends in code, markup or prose.

A URN may hold commas, brackets, quotes and full stops, so its own syntax cannot say where it ends.
The text around it decides: in "(see urn:oid:2.999)." the name is "urn:oid:2.999".

A "token" is the text that is taken for the URN. `before` and `after` are the text on each side.
"""

import re

from urnkit.urn.limits import URN_LENGTH

# The longest run of characters that could be a URN. Accented, Greek and Cyrillic letters are
# included, so that a URN which wrongly has one is reported. Scripts such as Chinese are not,
# because they are written without spaces, so the run would take in the rest of the sentence. The
# run may pass URN_LENGTH a little, so that a name which is too long is reported too.
_CHARACTERS = re.compile(rf"[A-Za-z0-9\-._~!$&'()*+,;=:@%/?#À-ÖØ-öø-ԧ]{{1,{URN_LENGTH + 100}}}+")
# Text that is never part of a name.
_ALWAYS_ENDS = re.compile(
    # An XML entity such as "&quot;". "&lt;" counts only in a closing tag, since it may otherwise
    # start a placeholder such as <id>.
    r"&(?:quot|apos|gt|nbsp|lt(?=;/)|#\d+|#x\w+);"
    r"|[,;](?='?urn:)"  # the separator before another URN
    r"|'(?=\s*[,;:)])"  # a closing quote before punctuation
    r"|--$|\*/$",  # the end of a comment in XML or C
    re.I,
)
# Matches `before` if the name is inside a URL or a path.
_IN_A_LINK = re.compile(
    r"(?:://"  # "https://"
    r"|[?&][\w-]+="  # a query parameter, such as "?id="
    r"|(?<![^\s\"'(=])\.{0,2}/)"  # a word that starts with "/", "./" or "../"
    r"[^\s\"'<>]*$"  # and the rest of the link, up to the name
)
# Where the link goes on after the name. "?+" and "?=" do not count, since they belong to the URN.
_AFTER_A_LINK = re.compile(r"\?(?![+=])|&|#|/$")
# NETCONF and YANG put parameters after a name, and call the whole a "capability" (RFC 6241 §8,
# RFC 6020 §5.6.4). This matches the name without its parameters.
_CAPABILITY = re.compile(
    r"(?:^urn:ietf:params:[^?]*+"  # a name under urn:ietf:params, which may have any parameter
    r"|[^?]*+(?=\?(?:module|revision)=))"  # or any other name, before "?module=" or "?revision="
    r"(?=\?\w)"  # In both cases, a parameter must follow.
)
# E-invoicing joins several names into one compound identifier, as in
# SCHEMA::Invoice##STANDARD#compliant#PROFILE::2.1. The joints there are "::Invoice##" and
# "#compliant#", and the compound's version is "::2.1".
_JOINT = re.compile(r"::[\w.-]+##|##(?=urn:)|#[a-z]+#(?=urn:)", re.I)
_AFTER_A_JOINT = re.compile(r"(?:##|#[a-z]+#)$", re.I)
_COMPOUNDS_VERSION = re.compile(r"::[\w.]+(?=\W*$)")
# Characters that no URN may hold, but that get into one by mistake.
_STRAY = (
    # A bar in the middle of a name, as in "a|b:c". A bar before another URN or a URL is no mistake.
    r"\|[\w.-]+(?<!\|urn):(?!//)"
    # An invisible character, a dash in place of a hyphen, or a byte that could not be decoded.
    r"|[\u00ad\u200b-\u2015\u2060\ufeff\ufffd]"
)
# The rest of a quoted string, from such a character up to the closing quote.
_REST_OF_A_STRING = re.compile(rf"(?>(?:{_STRAY})[\w.:/-]*+)++(?=[\"'])", re.I | re.A)
# The character that closes each opening one. ">" and "<" enclose the text between two XML tags.
_CLOSERS = {'"': '"', "'": "'", "`": "`", "<": ">", ">": "<", "{": "}", "“": "”", "‘": "’"}


def token_at(text: str, start: int, before: str) -> str:
    """Return the URN that starts at `start`, without the text that runs on after it.

    `before` is what precedes the URN on its line. This runs for every URN in a file, so a cheap
    test comes before most of the regular expressions.
    """
    match = _CHARACTERS.match(text, start)
    assert match is not None
    token = match[0]
    if end := _ALWAYS_ENDS.search(token):
        token = token[: end.start()]
    if "#" in token and (joint := _JOINT.search(token)):
        return token[: joint.start()]
    token = _without_enclosing_syntax(token, before)
    if is_enclosed(text, start, token):
        return token
    if before.endswith(('"', "'")):
        # The token began at a quote but stopped before the closing quote. If a stray character
        # stopped it, take the whole string, or else that mistake would go unreported.
        rest = _REST_OF_A_STRING.match(text, start + len(token), start + URN_LENGTH)
        if rest and is_enclosed(text, start, token + rest[0]):
            return token + rest[0]
    return _without_punctuation(token, before)


def _without_enclosing_syntax(token: str, before: str) -> str:
    """Cut off the rest of the compound, string, link or capability that holds the name."""
    if before.endswith("#") and _AFTER_A_JOINT.search(before):
        token = _COMPOUNDS_VERSION.sub("", token)
    if "'" in token:
        is_in_single_quotes = before.endswith("'") or before.count("'") % 2 == 1
        if is_in_single_quotes:
            token = token.partition("'")[0]
    if before.endswith(("/", "=", "?", "#")) and _IN_A_LINK.search(before):
        token = _AFTER_A_LINK.split(token, maxsplit=1)[0]
    if "?" in token and (capability := _CAPABILITY.match(token)):
        token = capability[0]
    return token


def _without_punctuation(token: str, before: str) -> str:
    """Cut off the next cell of a CSV row, and the punctuation of a sentence or of Markdown."""
    # At the start of a line or after a separator, the name is probably a cell of a CSV row.
    if not before or before.endswith(","):
        token = token.partition(",")[0]
    elif before.endswith(";"):
        token = token.partition(";")[0]
    token = _before_lone_bracket(token)
    if token.endswith(".."):  # Keep an ellipsis, which shows that this is not a whole name.
        return token
    # If Markdown's emphasis opens before the name, as in *urn:a:b*, drop the closing marks too.
    emphasis = "".join(mark for mark in "*_~" if before.endswith(mark))
    return token.rstrip(".,;!?'" + emphasis)


def is_enclosed(text: str, start: int, token: str) -> bool:
    """Return whether the token exactly fills some quotes, brackets or tags.

    If it does, even punctuation at its end is part of the name. The closing quote may be escaped
    with a backslash.
    """
    closer = _CLOSERS.get(text[start - 1 : start])
    return closer is not None and text.startswith((closer, "\\" + closer), start + len(token))


def is_in_compound(before: str, after: str) -> bool:
    """Return whether a name is one of several that are joined into an e-invoicing identifier."""
    return bool(_AFTER_A_JOINT.search(before) or _JOINT.match(after))


def _before_lone_bracket(token: str) -> str:
    """Return the token up to the first ")" that closes no "(" within it."""
    if ")" not in token:
        return token
    depth = 0
    for index, character in enumerate(token):
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
            if depth < 0:
                return token[:index]
    return token
