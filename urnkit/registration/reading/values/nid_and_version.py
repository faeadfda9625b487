"""Pick the NID, the version and the date out of the words that people put around them."""

import re
from typing import NamedTuple

from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.urn import informal_number, is_nid

# The words of "The NID … is requested of IANA", and of its many variants.
_FORMULA = re.compile(
    r"an?|and|as|according|assign(?:ed|ment)?|be|been|by|for|(?:in)?formal|from|has|iana|id"
    r"|identifier|is|made|name|namespace|nid|number|of|or|per|please|proposed|registered"
    r"|registration|request(?:ed|ing|s)?|string|tb[ad]|the|this|to|urn|we"
    r"|document|like|register|used|would",
    re.I,
)
_ASIDE = re.compile(r"\([^()\"'“`]*\)|\[RFC ?\d+\]|\bRFC ?\d+")
_WORD = re.compile(r"[^\s,;()]+")
_PUNCTUATION = "\"'`“”‘’«»*_<>[]{}.:!–—"
_QUOTED = re.compile(r"(?<!\w)[\"'`“‘«]+(?:urn:)?([^\s\"'`“”‘’«»:]{1,64}):?[\"'`”’»]", re.I)
_ALTERNATIVE = re.compile(r"^\W*(?:,|/|\bor\b|\band\b)\W*([a-z0-9-]{2,32})\W*(?:$|or\b|and\b)")
_NUMBER_TO_COME = re.compile(
    r"(?<![\w-])urn-(?:[<{\[][\w ]{1,20}[>}\]]|n{1,4}|x{1,4}|\?+|#|tbd|tba)(?![\w-])"
    r"|\bassignedNID\b",
    re.I,
)
VERSION_NUMBER = re.compile(
    r"(?<![\w.-])v?(\d{1,9})((?:\.\d+)*)(?:st|nd|rd|th)?(?![\w-])", re.I | re.A
)
_ORDINALS = {"one": 1, "first": 1, "initial": 1, "two": 2, "second": 2, "three": 3, "third": 3}
VERSION_LABEL = re.compile(
    r"(?:(?:this is |registration\s+)?(?:version|revision|\bver\.|\brev\.)(?:\s+(?:number|no\.))?"
    r"|registration number)[^\w(]{0,4}\s*",
    re.I,
)


class NidAnswer(NamedTuple):
    nid: str
    is_informal: bool
    says_more: bool  # there are words that neither name the NID nor ask for it


def read_nid(text: str) -> NidAnswer:
    if whole := re.fullmatch(r'"([^\n"]+|\S+)"', text):
        return _named(whole[1], says_more=False)
    if is_unwritten(text) or says_nothing(text):
        return NidAnswer("", "informal" in text.lower(), False)
    if is_nid(text) and text.lower() not in ("formal", "informal", "requested", "assigned"):
        return _named(text, says_more=False)
    bare = _NUMBER_TO_COME.sub("", text)
    words = _own_words(bare)
    nid = _nid_on_line(
        next(filter(_own_words, _ASIDE.sub(" ", bare[:2000]).split("\n")), "").strip()
    )
    asks_for_name = re.search(r"\bformal\b", text, re.I)
    if nid and (bare == text or informal_number(nid)):
        answer = _named(nid, says_more=len(words) > len(nid.split()))
        is_formal = asks_for_name and "informal" not in text.lower()
        return answer._replace(is_informal=False) if is_formal else answer
    # Appendix A: "Requested of IANA (formal) or assigned by IANA (informal)."
    asks_for_number = re.search(r"\binformal\b|\bassign(?:ed)?\b", text, re.I)
    return NidAnswer("", bare != text or bool(asks_for_number and not asks_for_name), bool(words))


def nid_doubt(text: str, nid: str) -> str:
    """Return why the words that a NID was picked from may mean another, or ""."""
    line = next(filter(_own_words, _ASIDE.sub(" ", text).split("\n")), "")
    if branch := re.search(rf"(?<![\w-]){re.escape(nid)}:[\w-][\w:-]*", line, re.I):
        return f"“{branch[0][:60]}” is a branch of that namespace, and a NID has no colon"
    quoted = {name.lower() for name in _QUOTED.findall(line)} - {nid}
    if others := sorted(quoted) or _own_words(
        " ".join(_ALTERNATIVE.findall(line.lower().partition(nid)[2]))
    ):
        return f"the same line also names “{others[0]}”"
    return ""


def _named(nid: str, says_more: bool) -> NidAnswer:
    if _NUMBER_TO_COME.fullmatch(nid):
        return NidAnswer("", True, says_more)
    # Only ASCII is folded: the Kelvin sign must not turn into a valid "k".
    nid = "".join(letter.lower() if letter.isascii() else letter for letter in nid)
    return NidAnswer(nid, informal_number(nid) is not None, says_more)


def _own_words(text: str) -> list[str]:
    words = (word.strip(_PUNCTUATION) for word in _WORD.findall(text))
    return [word for word in words if has_words(word) and not _FORMULA.fullmatch(word)]


def _nid_on_line(line: str) -> str:
    words = [re.sub(r"^urn:|:.*", "", word, flags=re.I) for word in _own_words(line)]
    if quoted := _QUOTED.search(line):
        return quoted[1]
    if len(words) <= 1:
        return "".join(words)
    first, _, rest = line.partition(" ")
    if words[0] in first and (
        first[-1] in ",;." or not _own_words(rest.split()[0] if rest else "")
    ):
        return words[0]
    if named := re.search(r"\burn:([\w-]+)", line, re.I):
        return named[1]
    # A few plain words are a NID with spaces in it, for the linter to refuse.
    return line if len(words) == len(line.split()) <= 4 else ""


def read_version(text: str) -> tuple[int | None, bool]:
    """The version, and whether the text says more than that."""
    if (word := text.strip(_PUNCTUATION).lower()) in _ORDINALS:
        return _ORDINALS[word], False
    match = VERSION_NUMBER.search(text)
    if (
        match is None
        or int(match[1]) < 1
        or has_words(VERSION_LABEL.sub("", text[: match.start()]))
    ):
        return None, True
    return int(match[1]), bool(match[2].strip(".0")) or has_words(text[match.end() :])


def has_words(text: str) -> bool:
    return re.search(r"[^\W_]", text) is not None
