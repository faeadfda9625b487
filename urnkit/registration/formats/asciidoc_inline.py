"""Remove the markup within one line of AsciiDoc, such as links and escapes.

A *setting* is what AsciiDoc calls an attribute. After ":nid: sheets", "{nid}" stands for "sheets".
A *passthrough* is text that is marked to be shown exactly as it is written, such as "+a_b_c+".
"""

import re
from collections.abc import Mapping

from urnkit.registration.template.text import storable

from .html_tags import unescape
from .line_writer import address_after

# The markup within a line.
_INLINE = re.compile(
    r"""
    # A link: https://example.org[text]
    (?<![^\s(<])(?:link:|(?=https?://|mailto:))(?P<address>[^\s\[\]]{1,500}+)
      \[(?P<text>[^\[\]]*+)\]
    # A cross-reference: <<id,caption>>
    | <<(?P<anchor>[^<>,]++)(?:,\ ?(?P<caption>[^<>]*+))?>>
    # A backslash before a markup character
    | \\(?P<escaped>[*_\#])
    # A character reference: &#233;
    | (?P<character>&\#(?:\d{1,6}|x[0-9A-Fa-f]{1,5});)
    # An anchor [[id]], or a final " +" that forces a line break. Both are dropped.
    | \[\[[\w:.-]++\]\] | \ \+$""",
    re.X,
)
# The five ways to write a passthrough.
_PASSTHROUGH = re.compile(
    r"""
    # `+text+`
    `(?P<signs>\+{1,3})(?P<code>[^`]+?)(?P=signs)`
    # pass:[text]
    | pass:[\w,]{0,20}\[(?P<passed>(?>\\\]|(?!pass:)[^\]])*+)\]
    # ++text++, which also works within a word, as in 1++*++DIGIT. "C++" does not start one.
    | (?<!\bC)(?P<pluses>\+{2,3}+)(?P<unconstrained>(?>[^+]|\+(?!\+))++)(?P=pluses)
    # $$text$$
    | \$\$(?P<dollars>[^$]++)\$\$
    # +text+, which works only around whole words
    | (?<![^\s(])\+(?P<constrained>[^\s+](?:[^+]*+(?<!\s))?)\+(?![^\s.,;:)])""",
    re.X,
)
# A number between two NULs, which `without_markup` puts in place of a passthrough while it works.
# NULs were removed from the document earlier, so it cannot hold such a mark itself.
_SET_ASIDE_MARK = re.compile("\0([0-9]+)\0")
# A use of a setting, such as "{nid}".
_SETTING_USE = re.compile(r"\\?\{([\w-]{1,40})\}")
BUILT_IN_SETTINGS = (
    {"nbsp": " ", "sp": " ", "empty": "", "blank": "", "zwsp": "", "wj": "", "plus": "+"}
    | {"vbar": "|", "amp": "&", "asterisk": "*", "startsb": "[", "endsb": "]", "lt": "<", "gt": ">"}
    | {"caret": "^", "tilde": "~", "apos": "'", "quot": '"', "backslash": "\\", "backtick": "`"}
    | {"two-colons": "::", "two-semicolons": ";;", "cpp": "C++"}
)
_MOST_SETTING_USES = 50  # in one line


def without_markup(text: str, settings: Mapping[str, str]) -> str:
    """Return a line without its markup.

    A passthrough must stay as it is. So each is replaced by a numbered mark while the other
    markup is removed, and is put back at the end.
    """
    passed: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        passed.append(_passed_text(match))
        return f"\0{len(passed) - 1}\0"

    text = _PASSTHROUGH.sub(set_aside, text)
    text = _with_settings_filled(text, settings)
    text = _INLINE.sub(_inline_text, text)
    return _SET_ASIDE_MARK.sub(lambda mark: passed[int(mark[1])], text)


def _passed_text(match: re.Match[str]) -> str:
    if match["passed"] is not None:
        return match["passed"].replace("\\]", "]")
    return match["code"] or match["unconstrained"] or match["dollars"] or match["constrained"]


def _with_settings_filled(text: str, settings: Mapping[str, str]) -> str:
    def value(match: re.Match[str]) -> str:
        if match[0].startswith("\\"):  # escaped
            return match[0][1:]
        return settings.get(match[1], match[0])

    return _SETTING_USE.sub(value, text, count=_MOST_SETTING_USES)


def _inline_text(match: re.Match[str]) -> str:
    if match["address"]:
        text = match["text"].rstrip("^")
        return text + address_after(text, match["address"])
    if match["anchor"]:
        return f"{match['caption'] or ''} [{match['anchor']}]".lstrip()
    if match["character"]:
        return storable(unescape(match["character"]))
    return match["escaped"] or ""
