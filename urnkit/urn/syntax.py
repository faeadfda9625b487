"""Parse a URN by RFC 8141 §2, and normalise it for comparison by §3.1.

    urn:example:a%2cb?+resolver?=query#fragment

This has the NID "example", the NSS "a%2Cb", and an r-, a q- and an f-component. One regular
expression parses a well-formed URN. Only if that fails is the string read piece by piece, to say
where and why.
"""

import re
import unicodedata
from typing import NamedTuple

from .findings import Finding

# The characters of RFC 3986's rule "pchar", to be put between [ and ]. This allows any "%", so
# BAD_ESCAPE is used as well, to find one that is not followed by two hex digits.
PCHAR = r"A-Za-z0-9\-._~!$&'()*+,;=:@%"
NID = r"[A-Za-z0-9][A-Za-z0-9-]{0,30}[A-Za-z0-9]"
SCHEME = "[Uu][Rr][Nn]:"
BAD_ESCAPE = re.compile(r"%(?![0-9A-Fa-f]{2})")

_URN = re.compile(
    rf"{SCHEME}({NID}):([{PCHAR}][{PCHAR}/]*)"  # the NID and the NSS
    rf"(?:\?\+([{PCHAR}](?:[{PCHAR}/]|\?(?!=))*))?"  # "?+" r-component, up to any "?=" (§2.3.1)
    rf"(?:\?=([{PCHAR}][{PCHAR}/?]*))?"  # "?=" q-component
    rf"(?:#([{PCHAR}/?]*))?"  # "#" f-component
)
# The whole of §2 as one pattern, for the API's schema.
PATTERN = f"^(?!.*{BAD_ESCAPE.pattern}){_URN.pattern}$"
_LOWER_CASE_ESCAPE = re.compile(r"%(?:[a-f][0-9A-Fa-f]|[0-9A-F][a-f])")
_NOT_IN_NID = re.compile(r"[^A-Za-z0-9-]")
_NOT_ALLOWED = re.compile(rf"[^{PCHAR}/?]|{BAD_ESCAPE.pattern}")


class URNSyntaxError(ValueError):
    """The string is not a URN.

    `cause` is a sentence that says why, `position` is the index of the fault in the string, and
    `section` is the section of RFC 8141 that it breaks.
    """

    def __init__(self, cause: str, position: int, section: str = "2") -> None:
        super().__init__(cause, position, section)
        self.cause = cause
        self.position = position
        self.section = section

    def __str__(self) -> str:
        return f"At position {self.position}: {self.cause}"

    def as_finding(self) -> Finding:
        return Finding("urn-syntax", "error", "urn", self.cause, self.section, self.position)


class URN(NamedTuple):
    """A well-formed URN, with `nid` and `nss` normalised. An absent component is None."""

    nid: str
    nss: str
    r_component: str | None = None
    q_component: str | None = None
    f_component: str | None = None

    @property
    def assigned_name(self) -> str:
        """The URN without its components, which is the part that §3.1 compares."""
        return f"urn:{self.nid}:{self.nss}"

    def __str__(self) -> str:
        text = self.assigned_name
        if self.r_component is not None:
            text += "?+" + self.r_component
        if self.q_component is not None:
            text += "?=" + self.q_component
        if self.f_component is not None:
            text += "#" + self.f_component
        return text


def parse(text: str) -> URN:
    """Return the URN that `text` spells, or raise URNSyntaxError for its first fault."""
    match = _URN.fullmatch(text)
    if match is None:
        raise _first_fault(text)
    nid, nss, r_component, q_component, f_component = match.groups()
    if "%" in text:
        if BAD_ESCAPE.search(text):
            raise _first_fault(text)
        nss = normalize_escapes(nss)
    return URN(nid.lower(), nss, r_component, q_component, f_component)


def normalize_escapes(text: str) -> str:
    """Put the hex digits of each percent-encoding in upper case (§3.1): "%2c" becomes "%2C"."""
    return _LOWER_CASE_ESCAPE.sub(lambda escape: escape[0].upper(), text)


def describe_character(character: str) -> str:
    """Name a character so that an invisible or look-alike one can be told apart."""
    if "!" <= character <= "~":
        return f"“{character}”"
    plain = {" ": "a space", "\t": "a tab", "\n": "a line break", "\r": "a line break"}
    code = f"U+{ord(character):04X} {unicodedata.name(character, '')}".strip()
    return plain.get(character, code)


def nid_fault(nid: str) -> tuple[str, int] | None:
    """Return a message and an index for the first syntax fault in a NID, or None."""
    if nid.startswith("-"):
        return "A NID cannot start with a hyphen. Start with a letter or a digit.", 0
    if bad := _NOT_IN_NID.search(nid, 0, 33):  # Any further on, the length is the first fault.
        found = describe_character(bad[0])
        return f"A NID holds only ASCII letters, digits and hyphens, not {found}.", bad.start()
    if not 2 <= len(nid) <= 32:
        return f"A NID has 2 to 32 characters; this one has {len(nid)}.", min(len(nid), 32)
    if nid.endswith("-"):
        return "A NID cannot end with a hyphen. End with a letter or a digit.", len(nid) - 1
    return None


def _first_fault(text: str) -> URNSyntaxError:
    """Find the first fault in a string that the pattern refused."""
    scheme = text[:4].lower()
    if scheme != "urn:":
        while not "urn:".startswith(scheme):  # Shorten it to the part that is right.
            scheme = scheme[:-1]
        return URNSyntaxError("A URN starts with “urn:”.", len(scheme))
    nid, colon, rest = text[4:].partition(":")
    if fault := nid_fault(nid):
        cause, index = fault
        return URNSyntaxError(cause, len("urn:") + index, "2.1")
    if not colon:
        return URNSyntaxError("The NID must be followed by “:” and the NSS.", len(text))

    start = len(text) - len(rest)
    rest, _, f_component = rest.partition("#")
    rest, has_q, q_component = rest.partition("?=")
    nss, has_r, r_component = rest.partition("?+")
    # Each piece has a name, a section of RFC 8141, an offset in `text`, and its own text.
    pieces = [("NSS", "2.2", start, nss)]
    if has_r:
        pieces.append(("r-component", "2.3.1", start + len(nss) + 2, r_component))
    if has_q:
        pieces.append(("q-component", "2.3.2", start + len(rest) + 2, q_component))
    if f_component:
        pieces.append(("f-component", "2.3.3", len(text) - len(f_component), f_component))
    for name, section, offset, piece in pieces:
        if fault := _piece_fault(name, piece):
            cause, index = fault
            return URNSyntaxError(cause, offset + index, section)
    raise AssertionError(f"the pattern and the walk disagree about {text!r}")


def _piece_fault(name: str, piece: str) -> tuple[str, int] | None:
    """Return a message and an index for the first fault in the NSS or in a component, or None."""
    if not piece:
        return f"The {name} cannot be empty.", 0
    if name != "f-component" and piece[0] in "/?":
        return (
            f"The {name} cannot start with “{piece[0]}”. Write it as {percent_encoded(piece[0])}.",
            0,
        )
    bad = _NOT_ALLOWED.search(piece)
    if name == "NSS":
        # A "?" is the first fault only if it comes before any other.
        question_mark = piece.find("?", 0, bad.start() if bad else None)
        if question_mark >= 0:
            return (
                "After the NSS, “?” must be followed by “+” or “=”. Write a literal one as %3F.",
                question_mark,
            )
    if bad is None:
        return None
    if bad[0] == "%":
        return "“%” must be followed by two hex digits. Write a literal one as %25.", bad.start()
    advice = "Remove it"
    # Unicode's category C holds control characters and the like, which nobody means to type.
    if not unicodedata.category(bad[0]).startswith("C"):
        advice += f", or write it as {percent_encoded(bad[0])}"
    return f"The {name} cannot hold {describe_character(bad[0])}. {advice}.", bad.start()


def percent_encoded(character: str) -> str:
    return "".join(f"%{octet:02X}" for octet in character.encode())
