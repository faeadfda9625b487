"""Split a line of ABNF into tokens, and tell such a line from English.

For example, `1*DIGIT / "-"` has a repeat, a name, a mark and a string. Tokenizing never fails: a
character that ABNF has no use for becomes a "stray" token. Wherever a function takes `names`, they
are the lower-case names of the rules that are defined.
"""

import re
from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

BARS = ("/", "|")  # ABNF separates alternatives with "/", and people often write "|".
NAME = r"[A-Za-z][A-Za-z0-9_-]*+"
# The head of a rule is its name and operator, as in `year =`. This also matches near misses such
# as `<year> ::=`, so that they are still seen as the start of a rule and can be explained.
HEAD = re.compile(
    r"\s*+(?:(?P<name>[A-Za-z0-9][A-Za-z0-9_-]*+)|<(?P<bracketed>[A-Za-z][\w -]{0,60}+)>)"
    r"\s*+(?P<operator>::?=|=/|=)"
)
# Each group is a kind of token. Common mistakes match too, so that the parser can explain them.
#   comment  ; to the end of the line
#   string   "a" or %s"a", and by mistake “a” in curly quotes
#   number   %x41, %x30-39 or %d13.10, and by mistake %x30-%x39, or a range with an en dash
#   prose    <a description in words>
#   name     DIGIT
#   repeat   4, *, 1* or 2*8
#   mark     a bar or a bracket
#   stray    any other character
_TOKEN = re.compile(
    rf"""
      (?P<comment>;.*)
    | (?P<string>(?:%[sSiI]\s*+)?(?:"[^"]*+"|[“”][^"“”]{{0,200}}+["“”]))
    | (?P<number>%[A-Za-z][0-9A-Za-z.–-]*+(?:(?<=[–-])%[0-9A-Za-z]++)?)
    | (?P<prose><[^<>]*+>)
    | (?P<name>{NAME})
    | (?P<repeat>[0-9]*+\*[0-9]*+|[0-9]++)
    | (?P<mark>[/|()\[\]])
    | (?P<stray>\S)
    """,
    re.VERBOSE,
)
# The line that opens or closes a block of code in Markdown.
FENCE = re.compile(r"\s*+(?:```|~~~)[^`]*+$")
_LONE_NAME = re.compile(rf"\s*+{NAME}\s*+")
_LATE_OPERATOR = re.compile(r"\s++=(?!=)")  # an indented "=", but not an underline of "==="
_LINE_BREAK = re.compile(r"\r\n|\r|\n")
# Small words that nearly every English sentence has, and that are unlikely names for rules.
_FUNCTION_WORDS = re.compile(
    r"an?|and|any|are|as|be|by|for|from|in|is|of|on|or|see|that|the|this|to|where|which|with"
)


class Lexeme(NamedTuple):
    """One token of ABNF."""

    kind: str  # the name of a group of _TOKEN, or "end" after the last token of a rule
    text: str
    line: int
    spaced: bool  # white space comes before it


def split_lines(text: str) -> list[str]:
    """Split text into lines as an editor does. `str.splitlines` would split at a form feed too."""
    return _LINE_BREAK.split(text)


def with_whole_heads(lines: list[str]) -> list[str]:
    """Join a rule's name to an "=" that starts the next line, as RFC 5234 allows."""
    joined = lines.copy()
    for index, (name, rest) in enumerate(pairwise(lines)):
        if _LATE_OPERATOR.match(rest) and _LONE_NAME.fullmatch(name):
            # The name's line is left empty, so that all later lines keep their numbers.
            joined[index : index + 2] = "", f"{name.rstrip()} {rest.lstrip()}"
    return joined


def tokenize(text: str, line: int = 0) -> list[Lexeme]:
    """Return the tokens of one line of text. Each records `line` as its line number."""
    tokens = []
    for match in _TOKEN.finditer(text):
        spaced = match.start() == 0 or text[match.start() - 1].isspace()
        tokens.append(Lexeme(match.lastgroup or "", match[0], line, spaced))
    return tokens


def without_comment(tokens: list[Lexeme]) -> list[Lexeme]:
    return tokens[:-1] if tokens and tokens[-1].kind == "comment" else tokens


def nesting(tokens: list[Lexeme]) -> int:
    """Return how many more brackets these tokens open than close."""
    depth = 0
    for token in tokens:
        if token.text in ("(", "["):
            depth += 1
        elif token.text in (")", "]"):
            depth -= 1
    return depth


def unknown_words(tokens: list[Lexeme], names: Container[str]) -> list[str]:
    """Return the words that are not the name of any defined rule."""
    words = (token.text.lower() for token in tokens if token.kind == "name")
    return [word for word in words if word not in names]


def mostly_unknown_words(tokens: list[Lexeme], names: Container[str]) -> bool:
    elements = sum(token.kind in ("name", "string", "number", "prose") for token in tokens)
    return 2 * len(unknown_words(tokens, names)) > elements


def is_english(tokens: list[Lexeme], names: Container[str]) -> bool:
    """Return whether the tokens are an English sentence, and not just names of undefined rules."""
    words = unknown_words(tokens, names)
    return len(words) >= 3 and any(_FUNCTION_WORDS.fullmatch(word) for word in words)
