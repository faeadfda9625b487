"""Read and write a design as the pattern that a registrant types.

In `urn:bridge:{country}:{number}[:{edition}]`, braces mark a part that varies, and square brackets
mark what a name may leave out. A pattern does not say what each part holds.

The Design is the parsed form. It lists the parts, each with the fixed text before it (its `lead`).
The square brackets stay in that fixed text, and each pair of them is a *group*.
"""

import re
import unicodedata

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.lint.standard_rules import has_a_standard_meaning
from urnkit.urn import is_nid
from urnkit.urn.typed import unwrap

from .design import CLOSE, MOST_PARTS, OPEN, Design, DesignError, Part
from .optional_parts import with_optional
from .typed_answers import require_in_nss

EXAMPLE = "urn:bridge:{country}:{number}"
_PLACEHOLDER = re.compile(r"\{([^{}<>]*)\}|<([^{}<>]*)>")  # {name} or <name>
_PREFIX = re.compile(r"urn:([^:]*):", re.I)
# Signs that a regular expression was typed instead: \ ^ | [a-z {2,4} .* or .+
_REGULAR_EXPRESSION = re.compile(r"[\\^|]|\[\w-\w|\{\d+(?:,\d*)?\}|\.[*+]")


def read_pattern(text: str) -> tuple[str, Design]:
    """Return a pattern's NID, if it has one, and its design, or raise DesignError.

    A part is `{name}` or `<name>`. What stands in `[…]` is optional, and so is `{name?}`.
    """
    text = text.strip()
    # The pattern may be pasted in quotes, or in brackets as in <urn:…>.
    is_wrapped = text[1:5].lower() == "urn:" or text.startswith(('"', "“", "`"))
    if is_wrapped:
        text = unwrap(text, ends="")  # Keep any final punctuation, which may be fixed text.
    if _REGULAR_EXPRESSION.search(text):
        raise DesignError(
            "This looks like a regular expression. Give each part that varies a name in braces, as "
            f"in {EXAMPLE}, and choose what it holds afterwards. Or paste some example names."
        )
    nid = ""
    if prefix := _PREFIX.match(text):
        nid = prefix[1]
        text = text[prefix.end() :]
        if not is_nid(nid):
            raise DesignError(f"{quote_literal(nid, 40)} cannot be a NID. Write one like {EXAMPLE}")
    if text[:4].lower() == "urn:":
        raise DesignError(f"Write “urn:”, the NID and a colon once, at the start, as in {EXAMPLE}")
    return nid.lower(), _read_nss_pattern(text)


def _read_nss_pattern(text: str) -> Design:
    found = list(_PLACEHOLDER.finditer(text))
    if not found:
        raise DesignError(
            f"Give each part that varies a name in braces, as in {EXAMPLE}. Or paste some example "
            "names, and have a pattern proposed."
        )
    if len(found) > MOST_PARTS:
        raise DesignError(f"A pattern has at most {MOST_PARTS} parts. Let one part hold the rest.")
    parts: list[Part] = []
    optional_indexes = []  # of the parts whose name ends in "?"
    end = 0
    for placeholder in found:
        lead = text[end : placeholder.start()]
        label = placeholder[1] or placeholder[2] or ""
        name = _rule_name(label)
        if any(name.lower() == part.name.lower() for part in parts):
            raise DesignError(f"Two parts are called “{name}”. Give each a name of its own.")
        if label.endswith("?"):
            optional_indexes.append(len(parts))
        parts.append(Part(name, _checked_text(lead, is_first=not parts)))
        end = placeholder.end()
    design = Design(tuple(parts), _checked_text(text[end:]))
    _require_sound_brackets(design)
    for index in optional_indexes:
        if design.groups_around(index):
            raise DesignError("Mark a part as optional with brackets or with “?”, and not both.")
        design = with_optional(design, index)
    return design


def _require_sound_brackets(design: Design) -> None:
    """Raise DesignError unless the brackets are paired, and each pair has a part of its own."""
    depth = 0
    for item in design.items():
        if item == OPEN:
            depth += 1
        elif item == CLOSE:
            depth -= 1
        if depth < 0:
            break
    if depth != 0:
        raise DesignError("A square bracket has no partner. An optional part is like [:{edition}]")
    # Each group must directly enclose a part, which rules out `[x]` and `[[{a}]]`. So a design
    # never has more groups than parts. `groups_around` lists the innermost group first.
    innermost_groups = set()
    for index in range(len(design.parts)):
        if around := design.groups_around(index):
            innermost_groups.add(around[0])
    if innermost_groups != set(design.groups()):
        raise DesignError(
            "Only a part can be optional. Name one in each pair of brackets: [:{edition}]"
        )


def write_pattern(design: Design, nid: str) -> str:
    """Return the pattern, without the choices that are made for each part."""
    nss = "".join(f"{part.lead}{{{part.name}}}" for part in design.parts) + design.tail
    return f"urn:{nid}:{nss}" if nid else nss


def _checked_text(text: str, is_first: bool = False) -> str:
    """Return a piece of fixed text unchanged, or raise DesignError if a URN cannot hold it.

    `is_first` says that the text is at the start of the NSS, where "/" is not allowed.
    """
    if re.search(r"[{}<>]", text):
        raise DesignError(f"A brace has no partner. Write each part in a pair, as in {EXAMPLE}")
    for piece in re.split(r"[\[\]]", text):
        starts_the_nss = is_first and text.lstrip(OPEN).startswith(piece)
        require_in_nss(piece, starts_the_nss)
    return text


def _rule_name(label: str) -> str:
    """Turn a part's label into the name of an ABNF rule: "année civile" gives "annee-civile"."""
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    name = "-".join(re.findall(r"[A-Za-z0-9]+", plain))
    if not name[:1].isalpha() or len(name) > 40:
        raise DesignError(
            f"{quote_literal('{' + label + '}', 50)} cannot name a part. Start with a letter from "
            "A to Z, and use at most 40 characters."
        )
    return f"{name}-part" if _is_taken(name.lower()) else name


def _is_taken(name: str) -> bool:
    """Return whether a name already means something else, so that a part cannot have it.

    A resolver's address uses {NSS} and {URN}, and names such as "digit" belong to standard ABNF
    rules. "uuid" is allowed, since the part may really hold a UUID.
    """
    return name in ("nss", "urn") or (has_a_standard_meaning(name) and name != "uuid")
