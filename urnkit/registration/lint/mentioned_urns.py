"""Find the URNs that a template's prose mentions, and tell real examples from patterns.

"urn:sheets:kew:17" is an example, "urn:sheets:{collection}" is a pattern, and a name that follows a
word such as "invalid" is a counterexample. `mentions` finds all three, and `example_urns` keeps
only the examples.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from urnkit.registration.template.placeholders import fill_placeholder
from urnkit.urn import URNSyntaxError, limits, parse

# The groups are the NID, and the rest up to a space, a quote or an angle bracket.
_MENTION = re.compile(r"(?<![\w.-])urn:([\w-]{1,64}):([^\s\"“”‘’`<>—]*)", re.I)
# The name of a variable: "<year>", "{year}", or "SerialNumber =" at the start of a line.
_VARIABLE = re.compile(r"[<{]([\w-]{1,40})[>}]|^ *([A-Z][a-z]+[A-Z]\w{0,40}) *(?:::)?=", re.M)
_RULE_NAME = re.compile(r"^ *([\w-]{1,40}) *=", re.M)  # where an ABNF rule is defined
_MARKDOWN_ESCAPE = re.compile(r"\\(?=[_*.#()+=-]|$)")
# Signs that an NSS is a pattern, and not a real example.
_PATTERN_MARK = re.compile(
    r"[\[\]{}|…«⟨]|\\[dw]|\.\.\."  # brackets, a bar, an ellipsis, or "\d" as in a regex
    r"|:\*|\*$|^[(*$]"  # a wildcard, or a start such as "(a" or "$name"
    r"|[:-]$|^$"  # It ends in a separator, or is empty.
    # One of its parts is a placeholder, such as "NSS", "xxx" or "YYYY".
    r"|(?:^|[:/.-])(?:NSS|nss|[xX]{3,}|[nN]{3,}|YYYY\w*|yyyy\w*)(?:$|[:/.-])"
)
# Matches the text before a URN that is a string in an ABNF rule, such as `name = "`.
_IN_A_RULE = re.compile(r"[\w>] *(?:::)?=/? *[(\[]? *(?:%[si])?\"$")
# Matches the text before a URN that is only a prefix, such as "names start with ".
_AS_A_PREFIX = re.compile(
    r"\b(?:prefix|sub-?namespace|sub-?tree|branch|under|(?:start|begin)\w* with)\s+[\"'“`<]?$", re.I
)
_CALLED_INVALID = re.compile(
    r"\b(?:invalid|illegal|malformed|incorrect|wrong|counter-?examples?|non-?conform\w+"
    r"|not (?:be )?(?:an? )?(?:valid|legal|allowed|permitted|well.formed|conform\w*))\b",
    re.I,
)
_CALLED_VALID = re.compile(r"(?<!not )(?<!not a )\b(?:valid|legal|correct)\b", re.I)
_CONTEXT_CHARACTERS = 400
_MOST_MENTIONS = 2000


@dataclass(frozen=True, slots=True)
class Mention:
    """Text that starts like a URN. `context` is the prose before it and the rest of its line."""

    text: str
    nid: str
    is_pattern: bool
    context: str

    @property
    def is_counterexample(self) -> bool:
        """Whether the context has a word such as "invalid", with no "valid" after it."""
        invalid_words = list(_CALLED_INVALID.finditer(self.context))
        if not invalid_words:
            return False
        return not _CALLED_VALID.search(self.context, invalid_words[-1].end())

    @property
    def fault(self) -> URNSyntaxError | None:
        try:
            parse(self.text)
        except URNSyntaxError as error:
            return error
        return None


def mentions(text: str) -> Iterator[Mention]:
    """Yield everything in a text that starts like a URN, in order."""
    variables = {braced or defined for braced, defined in _VARIABLE.findall(text)}
    rule_names = set(_RULE_NAME.findall(text))
    for match in islice(_MENTION.finditer(text), _MOST_MENTIONS):
        if len(match[0]) > limits.URN_LENGTH:
            continue
        before = text[max(0, match.start() - _CONTEXT_CHARACTERS) : match.start()]
        after = text[match.end() : match.end() + 80].partition("\n")[0]
        nss = _without_punctuation(_MARKDOWN_ESCAPE.sub("", match[2]), before)
        is_pattern = bool(
            _PATTERN_MARK.search(nss)
            or after.startswith("<")  # as in urn:sheets:a<number>
            or nss.rpartition(":")[2] in variables  # as in urn:sheets:year, if the text has <year>
            or (":" in nss and rule_names.issuperset(nss.split(":")))  # Each part is an ABNF rule.
            or _IN_A_RULE.search(before[-20:])
            or _AS_A_PREFIX.search(before[-40:])
        )
        yield Mention(
            text=text[match.start() : match.start(2)] + nss,
            nid=match[1].lower(),
            is_pattern=is_pattern,
            context=_introduction(before) + match[0] + after,
        )


def _without_punctuation(nss: str, before: str) -> str:
    """Take off what belongs to the sentence or the markup around a name."""
    nss = nss.partition("](")[0]  # the address of a Markdown link
    if nss.endswith("..."):
        return nss
    # A quote or an emphasis mark is removed only if the same mark stands just before the name.
    trailing = ".,;!?" + "".join(mark for mark in "'*_|" if before.endswith(mark))
    nss = nss.rstrip(trailing)
    # A closing bracket belongs to the sentence if the name has no opening bracket to match it.
    for opening, closing in (("(", ")"), ("[", "]")):
        if nss.endswith(closing) and nss.count(closing) > nss.count(opening):
            nss = nss[:-1].rstrip(trailing)
    return nss


def _introduction(before: str) -> str:
    """Return the prose that leads up to a name: its own paragraph so far, and the one before.

    Paragraphs that start with another name are skipped, so every name in a list gets the sentence
    that introduces the list.
    """
    *earlier, own = before.split("\n\n")
    prose = [text for text in earlier if not _MENTION.match(text.lstrip(" -*>`<"))]
    return "\n\n".join([*prose[-1:], own])


def example_urns(text: str, nid: str) -> list[str]:
    """Return a text's examples of one namespace's names, in order and without repeats.

    Patterns, counterexamples and malformed names are left out.
    """
    return list(_cached_example_urns(text, nid.lower()))


@lru_cache(maxsize=4)  # Several checks ask about the same text, which may be a long document.
def _cached_example_urns(text: str, nid: str) -> tuple[str, ...]:
    if nid.startswith("urn-"):  # An informal namespace's examples may say "urn-N" for its NID.
        text = fill_placeholder(text, nid)
    found = _mentions_by_nid(text).get(nid, [])
    # If the text has the pattern "urn:x:a:{name}", then "urn:x:a" is only a prefix and no example.
    prefixes = {
        mention.text[: colon.start()].lower()
        for mention in found
        if mention.is_pattern
        for colon in re.finditer(":", mention.text[:200])
    }
    names = (
        mention.text
        for mention in found
        if not (mention.is_pattern or mention.text.lower() in prefixes)
        and not (mention.fault or mention.is_counterexample)
    )
    return tuple(dict.fromkeys(names))


@lru_cache(maxsize=1)
def _mentions_by_nid(text: str) -> dict[str, list[Mention]]:
    index: dict[str, list[Mention]] = {}
    for mention in mentions(text):
        index.setdefault(mention.nid, []).append(mention)
    return index
