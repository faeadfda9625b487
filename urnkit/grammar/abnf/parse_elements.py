"""Parse the tokens on the right-hand side of one rule into a tree (RFC 5234 §4, RFC 7405 §2.2).

This is a recursive descent parser, with one method for each level of ABNF's own grammar:
alternation, concatenation, repetition and element. Their `depth` counts the brackets that are open.

Each token has a `kind`. In `1*DIGIT "-" %x41 <any year>`, the kinds are "repeat", "name", "string",
"number" and "prose". A token is `spaced` if white space comes before it.

A "slip" is a mistake whose meaning is plain, such as "|" for "/". The parser reports it and goes
on. Any other mistake raises ABNFSyntaxError.
"""

import re
import sys
from collections.abc import Callable, Container

from urnkit.urn.syntax import describe_character

from .tokens import BARS, Lexeme
from .tree import Alternation, Concatenation, Literal, Node, Prose, Range, Reference, Repetition

MAX_NESTING = 30
_BASES = {"b": 2, "d": 10, "x": 16}
# One value (%x41), a range (%x41-5a) or a series (%d13.10).
_NUMBER = re.compile(r"%[bdx](?:\w{1,24}-\w{1,24}|\w{1,24}(?:\.\w{1,24})*)")
_CLOSERS = {"(": ")", "[": "]"}
# A "stray" is a character that ABNF has no use for where it stands.
_ADVICE_BY_STRAY_CHARACTER = {
    "'": 'ABNF puts text in double quotes: "a".',
    '"': "The string has no closing quote on this line. A quote itself is written %x22.",
    "<": "The prose value has no closing “>” on this line.",
    "=": 'Start each rule on a line of its own; a literal one is written "=".',
    "+": 'For one or more, write 1* before the element; a literal one is written "+".',
    "?": 'An optional element goes in square brackets; a literal one is written "?".',
    "%": 'No space follows it, as in %x41 or %s"a"; a literal one is written "%".',
    "-": 'A range has values and no spaces, as in %x61-7A; a literal one is written "-".',
    "{": "A repeat count goes before the element, as in 2*4DIGIT.",
}


class ABNFSyntaxError(ValueError):
    def __init__(self, cause: str, line: int) -> None:
        super().__init__(cause, line)
        self.cause = cause
        self.line = line


class ElementParser:
    """A parser of one rule's tokens.

    `line` is the rule's line number. `names` holds the lower-case names of the defined rules, which
    tell the reference `<year>` from the prose `<any year>`. `report_slip` is called with a message
    and a line number for each slip.
    """

    def __init__(
        self,
        tokens: list[Lexeme],
        line: int,
        names: Container[str],
        report_slip: Callable[[str, int], None],
    ) -> None:
        end = Lexeme("end", "", tokens[-1].line if tokens else line, spaced=True)
        self._pending = [end, *reversed(tokens)]  # a stack, with the next token on top
        self._names = names
        self._report_slip = report_slip

    def parse(self) -> Node:
        node = self._alternation(0)
        if self._next.kind != "end":
            raise ABNFSyntaxError(
                f"“{self._next.text}” closes nothing. Remove it.", self._next.line
            )
        return node

    @property
    def _next(self) -> Lexeme:
        return self._pending[-1]

    def _alternation(self, depth: int) -> Node:
        items = [self._concatenation(depth)]
        while self._next.text in BARS:
            bar = self._pending.pop()
            if bar.text == "|":
                self._report_slip(
                    "ABNF separates alternatives with “/”; “|” was read as that.", bar.line
                )
            items.append(self._concatenation(depth))
        return items[0] if len(items) == 1 else Alternation(tuple(items))

    def _concatenation(self, depth: int) -> Node:
        items = [self._repetition(depth)]
        # Only the token that marks the rule's end has an empty text.
        while self._next.text not in ("", ")", "]", *BARS):
            token = self._next
            items.append(self._repetition(depth))
            if not token.spaced:
                self._report_slip("Put a space between one element and the next.", token.line)
        return items[0] if len(items) == 1 else Concatenation(tuple(items))

    def _repetition(self, depth: int) -> Node:
        if self._next.kind != "repeat":
            return self._element(depth)
        repeat = self._pending.pop()
        low, star, high = repeat.text.partition("*")
        if max(len(low), len(high)) > 9:
            raise ABNFSyntaxError("A repeat count has at most nine digits.", repeat.line)
        if self._next.spaced:
            # A space follows the count, as in "1* DIGIT". The space is only a slip, unless the
            # author may not have meant a count at all.
            may_be_unquoted_digits = not star  # as in "0 x"
            may_be_regex_star = repeat.text == "*" and not repeat.spaced  # as in "x* y"
            if may_be_unquoted_digits or may_be_regex_star:
                raise ABNFSyntaxError(
                    f"A repeat count goes right before its element, as in {repeat.text}DIGIT. "
                    f'As text, it is written "{repeat.text}".',
                    repeat.line,
                )
            self._report_slip(
                f"Remove the space after the repeat count {repeat.text}.", repeat.line
            )
        least = int(low or 0)
        most: int | None
        if high:
            most = int(high)
        elif star:
            most = None  # no upper limit
        else:
            most = least
        if most is not None and most < least:
            raise ABNFSyntaxError(f"In {repeat.text}, put the smaller count first.", repeat.line)
        return Repetition(self._element(depth), least, most)

    def _element(self, depth: int) -> Node:
        token = self._pending.pop()
        if token.kind == "name":
            return Reference(token.text, token.line)
        if token.kind == "string":
            return self._string(token)
        if token.kind == "number":
            return _number(self._plain_range(token))
        if token.kind == "prose":
            text = token.text[1:-1]
            # RFC 5234 §2.1 allows angle brackets around a rule's name.
            if text.lower() in self._names:
                return Reference(text, token.line)
            return Prose(text, token.line)
        if token.text in _CLOSERS:
            return self._group(token, depth + 1)
        raise ABNFSyntaxError(_unexpected(token), token.line)

    def _group(self, opener: Lexeme, depth: int) -> Node:
        if depth > MAX_NESTING:
            raise ABNFSyntaxError(f"Brackets nest at most {MAX_NESTING} deep.", opener.line)
        node = self._alternation(depth)
        closer = _CLOSERS[opener.text]
        if self._pending.pop().text != closer:
            raise ABNFSyntaxError(f"“{opener.text}” is never closed. Add “{closer}”.", opener.line)
        return Repetition(node, 0, 1) if opener.text == "[" else node

    def _plain_range(self, token: Lexeme) -> Lexeme:
        """Correct a range that has an en dash for its hyphen, or a second base (%x30-%x39)."""
        base = token.text[:2]  # such as "%x"
        text = token.text.replace("–", "-").replace(f"-{base}", "-")
        if text != token.text:
            self._report_slip("Write a range with one “%” and a hyphen, as in %x30-39.", token.line)
        return token._replace(text=text)

    def _string(self, token: Lexeme) -> Literal:
        flag = token.text[:2] if token.text.startswith("%") else ""  # %s or %i
        quoted = token.text.removeprefix(flag)
        if quoted[0].isspace():
            self._report_slip(
                f'Remove the space after {flag}, as in {flag}"a" (RFC 7405).', token.line
            )
            quoted = quoted.lstrip()
        if quoted[0] != '"':
            self._report_slip(
                'ABNF uses straight quotes ("); curly ones were read as those.', token.line
            )
        content = quoted[1:-1]
        if bad := re.search(r"[^ -~]", content):
            raise ABNFSyntaxError(
                f"A quoted string holds only visible ASCII, not {describe_character(bad[0])}.",
                token.line,
            )
        return Literal(content, case_sensitive=flag.lower() == "%s", is_marked=bool(flag))


def _number(token: Lexeme) -> Node:
    """Return the node for a numeric value, such as %x41, %x41-5A or %d13.10."""
    text = token.text.lower()
    if text.startswith(("%s", "%i")):
        cause = f'{text[:2]} goes right before a string in double quotes, as in {text[:2]}"a".'
        raise ABNFSyntaxError(cause, token.line)
    try:
        if not _NUMBER.fullmatch(text):
            raise ValueError(text)
        base = _BASES[text[1]]  # by the letter after "%"
        values = [int(digits, base) for digits in re.split(r"[.-]", text[2:])]
    except ValueError:
        cause = f"“{token.text[:40]}” is not a value. Write it like %x41, %x41-5A or %d13.10."
        raise ABNFSyntaxError(cause, token.line) from None
    if max(values) > sys.maxunicode:
        raise ABNFSyntaxError(f"“{token.text[:40]}” is beyond the last character.", token.line)
    if "-" not in text:
        items = tuple(Range(value, value) for value in values)
        return items[0] if len(items) == 1 else Concatenation(items)
    if values[0] > values[1]:
        raise ABNFSyntaxError(f"In {token.text}, put the smaller value first.", token.line)
    return Range(*values)


def _unexpected(token: Lexeme) -> str:
    if token.kind == "end":
        return "The rule ends where an element should follow. Complete it."
    if token.kind != "stray":
        return f"An element is missing before “{token.text}”."
    advice = _ADVICE_BY_STRAY_CHARACTER.get(
        token.text, "If it is part of the name, put it in double quotes."
    )
    return f"ABNF has no use for {describe_character(token.text)} here. {advice}"
