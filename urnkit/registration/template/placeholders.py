"""Recognise placeholders: "urn-N" for a NID still to be assigned, and "TODO" for an answer."""

import re

from .fields import PLACEHOLDER_NID

# "assignedNID" is the spelling in IANA's own urn-8.
_NID = re.compile(rf"(?<![\w-]){PLACEHOLDER_NID}(?![\w-])|(?<=\burn:)assignedNID\b", re.I | re.A)

_MARKER = r"to-?do|to do|t\.?b\.?[dac]|fixme"
# A whole answer such as "TBD", "TODO: ask legal", "to be determined" or "insert name here".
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
    """Put the NID that an informal namespace was given wherever its placeholder stands."""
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
