"""Gather the tokens of one ABNF rule from its lines, before they are parsed.

A rule starts on a line with a *head*, such as `year =`, and may go on over further lines.
"""

from collections.abc import Container
from dataclasses import dataclass, field

from .tokens import (
    BARS,
    HEAD,
    Lexeme,
    is_english,
    mostly_unknown_words,
    nesting,
    tokenize,
    without_comment,
)


@dataclass(slots=True)
class Definition:
    """The tokens of one rule, gathered line by line."""

    name: str
    operator: str  # "=", or "=/" to add alternatives, or older BNF's "::=" or ":="
    line: int
    indent: int
    tokens: list[Lexeme] = field(default_factory=list)
    open_brackets: int = 0
    in_comment: bool = False  # the last line ended in a comment

    def add(self, tokens: list[Lexeme]) -> None:
        code = without_comment(tokens)
        self.tokens += code
        self.open_brackets += nesting(code)
        self.in_comment = len(code) < len(tokens)

    @property
    def is_complete(self) -> bool:
        """Whether the rule could end here: no bracket is open, and no "/" is waiting for more."""
        return bool(self.tokens) and self.open_brackets <= 0 and self.tokens[-1].text not in BARS

    def wraps_comment(self, text: str, tokens: list[Lexeme], names: Container[str]) -> bool:
        """Return whether a line continues the comment on the line above, without a ";" of its own.

        `text` and `tokens` are the line. `names` holds the names of the defined rules, so any other
        word in the line suggests English.
        """
        if not self.in_comment or tokens[0].text in BARS:
            return False
        if is_english(tokens, names):
            return True
        has_literal = any(token.kind in ("string", "number") for token in tokens)  # "a" or %x41
        if not self.is_complete or has_literal:
            return False
        # One indented word is more likely the name of a missing rule than the end of a comment.
        lone_indented_word = len(without_comment(tokens)) == 1 and indent(text) > self.indent
        return not lone_indented_word and mostly_unknown_words(tokens, names)


def start_definition(text: str, line: int) -> Definition | None:
    """Return the definition that this line starts, or None if the line starts no rule."""
    head = HEAD.match(text)
    if head is None:
        return None
    name = head["name"] or head["bracketed"]  # as in `year =` or in `<year> =`
    definition = Definition(name, head["operator"], line, indent(text))
    definition.add(tokenize(text[head.end() :], line))
    return definition


def defined_names(lines: list[str]) -> set[str]:
    heads = (HEAD.match(line) for line in lines)
    return {(head["name"] or head["bracketed"]).lower() for head in heads if head}


def indent(line: str) -> int:
    """Return the width of a line's leading white space."""
    return len(line[: len(line) - len(line.lstrip())].expandtabs())
