"""Find everything of the form `name = …` in some prose, and decide where each one ends.

These are only candidates for ABNF rules: `year = the year of issue` is one too. No marking shows
where a rule ends and the prose goes on, so each following line is judged by its tokens.

Throughout, `names` holds the lower-case names of all the rules that are defined. An "unknown word"
is a word that is not among them. Each token of a line has one of these kinds:

    name     DIGIT
    string   "a"
    number   %x30-39
    prose    <any year>
    repeat   4 or 1*
    mark     a slash, a bar or a bracket
    comment  ; to the end of the line
    stray    a character that ABNF has no use for, such as @
"""

import re
from collections.abc import Container
from dataclasses import dataclass

from urnkit.urn.limits import FIELD_LENGTH

from .definitions import Definition, indent, start_definition
from .tokens import (
    BARS,
    FENCE,
    Lexeme,
    is_english,
    mostly_unknown_words,
    tokenize,
    unknown_words,
    without_comment,
)

# The start of a list item, such as "- ", "o " or "(1) ".
_ITEM_MARK = re.compile(r"^(?:[-*•o]|\(?\d{1,2}[.)]) +(?=\S)")


@dataclass(slots=True, eq=False)
class RuleCandidate:
    """Something of the form `name = …`, with the numbered lines that it takes up."""

    definition: Definition
    lines: list[tuple[int, str]]
    in_abnf_block: bool  # whether it lies in a Markdown code block that opens with ```abnf

    @property
    def key(self) -> str:
        return self.definition.name.lower()

    @property
    def uses(self) -> set[str]:
        """The lower-case names of the other rules that this one mentions."""
        named = (token for token in self.definition.tokens if token.kind in ("name", "prose"))
        return {token.text.strip("<>").lower() for token in named} - {self.key}


def find_candidates(lines: list[str], names: Container[str]) -> list[RuleCandidate]:
    """Return each `name = …` in the lines, with the lines that continue it."""
    candidates = []
    current: RuleCandidate | None = None  # the candidate that the next line may continue
    after_gap = False  # whether the previous line was blank
    in_abnf_block = False
    # To limit the work, stop when the candidates total FIELD_LENGTH characters. No real grammar is
    # nearly that long.
    characters_left = FIELD_LENGTH
    for number, line in enumerate(lines, 1):
        if characters_left < 0:
            break
        if not line:
            after_gap = True
            continue
        if FENCE.match(line):  # A Markdown code block starts or ends.
            current = None
            in_abnf_block = line.lower().endswith("abnf")
        elif definition := start_definition(line, number):
            current = RuleCandidate(definition, [(number, line)], in_abnf_block)
            candidates.append(current)
        elif current is not None:
            tokens = tokenize(line, number)
            if not after_gap and current.definition.wraps_comment(line, tokens, names):
                # The previous line ended in a comment, and this line is text. If it starts a new
                # sentence, the rule is over. Otherwise it is the rest of that comment.
                if _is_sentence(line, tokens, names):
                    current = None
                else:
                    current.lines.append((number, line))
            elif _continues(current.definition, line, tokens, names, after_gap):
                current.definition.add(tokens)
                current.lines.append((number, line))
            else:
                current = None
        if current is not None:
            characters_left -= len(line)
        after_gap = False
    return candidates


def _is_sentence(line: str, tokens: list[Lexeme], names: Container[str]) -> bool:
    text = _ITEM_MARK.sub("", line.strip())
    return text.endswith(":") or (text[0].isupper() and is_english(tokens, names))


def _continues(
    definition: Definition, line: str, tokens: list[Lexeme], names: Container[str], after_gap: bool
) -> bool:
    """Return whether a line belongs to the rule above. `after_gap` means after a blank line."""
    code = without_comment(tokens)
    if not code:
        return True
    if is_english(code, names):
        return False
    has_strays = any(token.kind == "stray" for token in code)
    if not definition.is_complete:
        # The rule is unfinished, as when a bracket is still open. So assume that the line continues
        # the rule, unless the line has strays and also another sign of prose.
        is_prose = has_strays and (after_gap or mostly_unknown_words(code, names))
        return not is_prose
    # From here on the rule could already be complete, so the line needs some sign of being ABNF.
    if has_strays and (after_gap or unknown_words(code, names)):
        return False
    if code[0].text in BARS:  # It starts with "/" or "|", and so adds an alternative.
        return True
    is_indented = indent(line) > definition.indent
    if is_indented and not after_gap:
        return True
    has_abnf_syntax = any(token.kind in ("string", "number", "mark") for token in code)
    may_belong = is_indented or has_abnf_syntax or not after_gap
    return may_belong and has_elements(code) and not unknown_words(code, names)


def has_elements(tokens: list[Lexeme]) -> bool:
    return any(token.kind in ("name", "string", "number") for token in tokens)
