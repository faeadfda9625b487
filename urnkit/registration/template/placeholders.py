"""Recognise the placeholders that authors write in a registration template.

There are two kinds. "urn-N" stands for the numbered NID that an informal namespace will be given.
"TODO" and the like stand for an answer that has not been written yet.
"""

import re

from .fields import PLACEHOLDER_NID

# "urn-N", or the "assignedNID" in "urn:assignedNID:…", which IANA's template for urn-8 uses.
_NID = re.compile(rf"(?<![\w-]){PLACEHOLDER_NID}(?![\w-])|(?<=\burn:)assignedNID\b", re.I | re.A)

_MARKER = r"to-?do|to do|t\.?b\.?[dac]|fixme"
# A whole answer such as "TBD", "TODO: ask legal", "to be determined" or "insert name here". The
# last line matches the words of RFC 8141's blank template, if the author has left them in.
_UNWRITTEN = re.compile(
    rf"""(?:(?:{_MARKER})\W*)+
    | (?:todo|fixme|tbd)\s*[:(-][^\n.]*
    | x{{3,}} | wip | pending | placeholder | coming\ soon | lorem\ ipsum.* | y{{4}}-mm-dd
    | to\ be\ (?:added|completed|confirmed|decided|defined|determined|done|filled(?:\ in)?
               |provided|specified|supplied|written)(?:\ later)?
    | (?:fill\ (?:me|this)\ in|fill\ in)(?:\ later)? | (?:insert|your)\ [\w\ ]{{1,40}}\ here
    | described\ in\ section\ 6\.4\.\d\ of\ this\ document""",
    re.I | re.X | re.S,
)
# A blank form's instruction, such as "[Describe the purpose]" or an HTML comment.
_PROMPT = re.compile(
    r"[\[<{](?:add|date of|describe|enter|insert|your) [^\]>}]*[\]>}]\.?|<!--[^>]*-->", re.I
)
_NOTHING = re.compile(r"none|n/?a|nil|no|not applicable", re.I)
_LONGEST_PLACEHOLDER = 1000  # characters
_SURROUNDING_MARKS = " \n()[]<>{}*_`\"'“”.!?…-–—"


def fill_placeholder(text: str, nid: str) -> str:
    """Return the text with each "urn-N" replaced by `nid`."""
    return _NID.sub(lambda _: nid, text)


def is_unwritten(text: str) -> bool:
    """Whether the text says only TODO, TBD or the like."""
    if len(text) > _LONGEST_PLACEHOLDER:
        return False
    core = text.strip(_SURROUNDING_MARKS)
    return not core or bool(_UNWRITTEN.fullmatch(core) or _PROMPT.fullmatch(text))


def says_nothing(text: str) -> bool:
    """Whether the text is a bare "None" or "N/A", which is an answer, unlike a TODO."""
    return bool(_NOTHING.fullmatch(text.strip(_SURROUNDING_MARKS)))
