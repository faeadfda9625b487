"""Remove Markdown's marks from a field, for the plain text that is sent to IANA.

For example, "**must**" becomes "must". Grammars and code keep their stars and backticks, which mean
something else there.
"""

import re
from itertools import groupby

from urnkit.grammar.abnf.find_in_prose import find_abnf_lines
from urnkit.grammar.abnf.tokens import FENCE

from .formats.line_writer import INDENT
from .formats.markdown import LINK, link_text

# `code`, but not a backtick in quotes, as in: the character "`" is not allowed.
_CODE = r"""(?<![\w`"'])`(?P<code>[^`\s][^`]{0,300}+)(?<!\s)`(?![\w`])"""
# **bold**, at the start of a word.
_BOLD = r"(?<![^\s(“])\*\*(?P<bold>[^*\s][^*]{0,300}+)(?<!\s)\*\*(?![\w*])"
# *italic*, around plain words only. ABNF in a sentence has stars too, as in *DIGIT "-" 1*ALPHA.
_ITALIC = r"(?<![^\s(“])\*(?P<italic>[A-Za-z][A-Za-z ,'’-]{0,80}+)(?<! )\*(?![^\s.,;:!?)”])"
_MARKED = re.compile(f"{_CODE}|{_BOLD}|{_ITALIC}|{LINK}")
_HEADING_MARK = re.compile(r"^#{2,6} +", re.M)
# A line that is all in backticks. The groups are its indent with any bullet, and the code.
_WHOLE_LINE_OF_CODE = re.compile(r"^( *(?:[-*] )?)`([^`\n]+)`$", re.M)


def without_inline_marks(text: str) -> str:
    """Return the text without the marks of emphasis, code, links and headings."""
    lines = text.split("\n")
    grammar_lines = {number - 1 for number, _ in find_abnf_lines(text)}  # as indexes, from 0
    code_lines = grammar_lines | _fenced(lines)
    pieces = []
    for is_code, indexes in groupby(range(len(lines)), key=lambda index: index in code_lines):
        piece = "\n".join(lines[index] for index in indexes)
        if is_code:
            pieces.append(_WHOLE_LINE_OF_CODE.sub(r"\1\2", piece))
        else:
            pieces.append(_MARKED.sub(_unmarked, _HEADING_MARK.sub("", piece)))
    return "\n".join(pieces)


def without_fences(text: str) -> str:
    """Replace the ``` lines around each code block by blank lines, and indent the code."""
    lines = text.split("\n")
    for index in _fenced(lines):
        line = lines[index]
        lines[index] = INDENT + line if line and not FENCE.match(line) else ""
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip("\n")


def _fenced(lines: list[str]) -> set[int]:
    """Return the indexes of the lines of each fenced block, with its two fences."""
    fences = [index for index, line in enumerate(lines) if FENCE.match(line)]
    pairs = zip(fences[::2], fences[1::2], strict=False)
    return {index for opening, closing in pairs for index in range(opening, closing + 1)}


def _unmarked(match: re.Match[str]) -> str:
    """Return the text inside a match of _MARKED, with any marks nested in it removed too."""
    if match["address"]:  # a link
        return _MARKED.sub(_unmarked, link_text(match))
    code = match["code"]
    if code is None:
        return _MARKED.sub(_unmarked, match["bold"] or match["italic"])
    # Put code such as `:` in quotes, or it would be read as the sentence's own punctuation.
    return code if re.search(r'[^\W_]|"', code) else f'"{code}"'
