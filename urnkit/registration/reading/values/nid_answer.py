"""Pick the NID out of the words that people put around it.

For example, 'The NID "sheets" is requested of IANA.' gives the NID "sheets". `read_nid` also
reports whether the text says anything else, so that the caller can keep those words.

An "informal" namespace does not choose its NID. It is given a numbered one, such as "urn-7".
"""

import re
from typing import NamedTuple

from urnkit.registration.template.placeholders import is_unwritten, says_nothing
from urnkit.registration.template.text import PUNCTUATION, has_words
from urnkit.urn import informal_number, is_nid

# The words of "The NID … is requested of IANA", and of its many variants.
_FILLER_WORD = re.compile(
    r"an?|and|as|according|assign(?:ed|ment)?|be|been|by|for|(?:in)?formal|from|has|iana|id"
    r"|identifier|is|made|name|namespace|nid|number|of|or|per|please|proposed|registered"
    r"|registration|request(?:ed|ing|s)?|string|tb[ad]|the|this|to|urn|we"
    r"|document|like|register|used|would",
    re.I,
)
# A remark in brackets, or a citation of an RFC.
_REMARK = re.compile(r"\([^()\"'“`]*\)|\[RFC ?\d+\]|\bRFC ?\d+")
_WORD = re.compile(r"[^\s,;()]+")
# A word in any kind of quotes, such as "sheets" or `urn:sheets:`.
_QUOTED = re.compile(r"(?<!\w)[\"'`“‘«]+(?:urn:)?([^\s\"'`“”‘’«»:]{1,64}):?[\"'`”’»]", re.I)
# A second choice after the NID, as in "sheets or herbaria".
_ALTERNATIVE = re.compile(r"^\W*(?:,|/|\bor\b|\band\b)\W*([a-z0-9-]{2,32})\W*(?:$|or\b|and\b)")
# A placeholder for an informal NID: "urn-N", "urn-<number>", "urn-tbd" or "assignedNID".
_NUMBER_TO_COME = re.compile(
    r"(?<![\w-])urn-(?:[<{\[][\w ]{1,20}[>}\]]|n{1,4}|x{1,4}|\?+|#|tbd|tba)(?![\w-])"
    r"|\bassignedNID\b",
    re.I,
)


class NidAnswer(NamedTuple):
    nid: str
    is_informal: bool
    says_more: bool  # there are words that neither name the NID nor ask for it


def read_nid(text: str) -> NidAnswer:
    """Read the answer under "Namespace Identifier". The NID is "" if the answer names none."""
    if whole := re.fullmatch(r'"([^\n"]+|\S+)"', text):  # The whole answer is in quotes.
        return _answer_for(whole[1], says_more=False)
    if is_unwritten(text) or says_nothing(text):
        # The answer is something like "TBD" or "N/A".
        return NidAnswer("", is_informal="informal" in text.lower(), says_more=False)
    if is_nid(text) and text.lower() not in ("formal", "informal", "requested", "assigned"):
        return _answer_for(text, says_more=False)
    # The answer is a sentence or more, so look for the NID among its words.
    without_placeholder = _NUMBER_TO_COME.sub("", text)
    words = _meaningful_words(without_placeholder)
    has_placeholder = without_placeholder != text
    nid = _nid_on_line(_first_meaningful_line(without_placeholder[:2000]).strip())
    says_formal = re.search(r"\bformal\b", text, re.I) is not None
    # Beside a placeholder such as "urn-N", only a numbered NID such as "urn-7" is believed.
    if nid and (not has_placeholder or informal_number(nid)):
        answer = _answer_for(nid, says_more=len(words) > len(nid.split()))
        # If the author asks for a formal namespace, it is formal even with a NID like "urn-7".
        is_formal = says_formal and "informal" not in text.lower()
        return answer._replace(is_informal=False) if is_formal else answer
    # No NID is named. RFC 8141's blank template says "Requested of IANA (formal) or assigned by
    # IANA (informal)", so the word "assigned" suggests an informal namespace.
    says_assigned = re.search(r"\binformal\b|\bassign(?:ed)?\b", text, re.I) is not None
    is_informal = has_placeholder or (says_assigned and not says_formal)
    return NidAnswer("", is_informal, says_more=bool(words))


def _answer_for(nid: str, says_more: bool) -> NidAnswer:
    if _NUMBER_TO_COME.fullmatch(nid):
        return NidAnswer("", True, says_more)
    # Lower-case only ASCII letters. str.lower() would turn the Kelvin sign into a valid "k".
    nid = "".join(letter.lower() if letter.isascii() else letter for letter in nid)
    return NidAnswer(nid, informal_number(nid) is not None, says_more)


def _meaningful_words(text: str) -> list[str]:
    words = (word.strip(PUNCTUATION) for word in _WORD.findall(text))
    return [word for word in words if has_words(word) and not _FILLER_WORD.fullmatch(word)]


def _first_meaningful_line(text: str) -> str:
    """Return the first line that has more than filler words, without its remarks."""
    lines = _REMARK.sub(" ", text).split("\n")
    return next((line for line in lines if _meaningful_words(line)), "")


def _nid_on_line(line: str) -> str:
    """Return the word on a line that is most likely the NID, or "" if none stands out."""
    # Reduce a word such as "urn:sheets:1" to "sheets".
    words = [re.sub(r"^urn:|:.*", "", word, flags=re.I) for word in _meaningful_words(line)]
    if quoted := _QUOTED.search(line):
        return quoted[1]
    if len(words) <= 1:
        return "".join(words)
    # The NID may open the line. Punctuation or a filler word must then set it apart from the rest,
    # as in "sheets, herbaria only" or "sheets for herbaria".
    first_as_typed, _, rest = line.partition(" ")
    second_as_typed = rest.split()[0] if rest else ""
    opens_line = words[0] in first_as_typed  # "sheets" is in "sheets,"
    if opens_line and (first_as_typed[-1] in ",;." or not _meaningful_words(second_as_typed)):
        return words[0]
    if named := re.search(r"\burn:([\w-]+)", line, re.I):
        return named[1]
    # Return a few plain words, such as "my sheets", whole. The linter then reports the space.
    has_no_filler = len(words) == len(line.split())
    return line if has_no_filler and len(words) <= 4 else ""


def nid_doubt(text: str, nid: str) -> str:
    """Return a reason to doubt that the text means this NID, or "" if there is none."""
    line = _first_meaningful_line(text)
    if branch := re.search(rf"(?<![\w-]){re.escape(nid)}:[\w-][\w:-]*", line, re.I):
        return f"“{branch[0][:60]}” is a branch of that namespace, and a NID has no colon"
    quoted = {name.lower() for name in _QUOTED.findall(line)} - {nid}
    after_nid = line.lower().partition(nid)[2]
    alternatives = _meaningful_words(" ".join(_ALTERNATIVE.findall(after_nid)))
    others = sorted(quoted) + alternatives
    if others:
        return f"the same line also names “{others[0]}”"
    return ""
