"""Find the ABNF in a template's prose."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass

from .reader import Definition, defined_names, indent, known_rules, start_definition
from .tokens import (
    HEAD,
    Token,
    is_english,
    mostly_unknown_words,
    split_lines,
    tokenize,
    unknown_words,
    without_comment,
)

_FENCE = re.compile(r"\s*+(?:```|~~~)[^`]*+$")
_PAGE_FURNITURE = re.compile(
    r"\[Page [0-9]+\]\s*+$|^\f?(?:RFC [0-9]+|Internet-Draft)  .* [0-9]{4}$"
)
_MARKDOWN = re.compile(
    r"(?P<margin>\s*+(?:>\s?)*+\s*+(?:[-*•]\s++(?=[`<\w-]++\s*+:*=))?)(?P<text>.*)"
)
_CORE_NAMES = ("ALPHA", "DIGIT", "HEXDIG", "alphanum", "pchar", "pct-encoded", "unreserved")


@dataclass(slots=True)
class _Candidate:
    """Something of the form `name = …`, with the numbered lines that it takes up."""

    definition: Definition
    lines: list[tuple[int, str]]

    @property
    def key(self) -> str:
        return self.definition.name.lower()

    @property
    def uses(self) -> set[str]:
        named = (token for token in self.definition.tokens if token.kind in ("name", "prose"))
        return {token.text.strip("<>").lower() for token in named} - {self.key}


def find_abnf(text: str) -> str:
    """The ABNF in some prose, fenced or not, dedented; "" if there is none."""
    return "\n".join(line for _, line in find_abnf_lines(text))


def find_abnf_lines(text: str) -> list[tuple[int, str]]:
    """Each line of the ABNF, with its number in `text`."""
    lines = [_undecorated(line) for line in split_lines(text)]
    names = defined_names(lines) | known_rules().keys()
    candidates = list(_candidates(lines, names))
    # A second notation beside the ABNF restates it.
    kept = _grammar([each for each in candidates if ":" not in each.definition.operator], names)
    kept = kept or _grammar(candidates, names)
    return [line for candidate in kept for line in _dedented(candidate, names)]


def _undecorated(line: str) -> str:
    line = line.replace("\xa0", " ").rstrip()
    if _PAGE_FURNITURE.search(line):
        return ""
    marked = _MARKDOWN.match(line)
    assert marked is not None  # each piece of the pattern can be empty
    text = marked["text"]
    if text.count("`") == 2 and text[0] == text[-1] == "`":
        text = text[1:-1]
    return " " * len(marked["margin"].expandtabs()) + text if text else ""


def _candidates(lines: list[str], names: Container[str]) -> Iterator[_Candidate]:
    current: _Candidate | None = None
    after_gap = False
    for number, line in enumerate(lines, 1):
        if not line:
            after_gap = True
            continue
        if definition := start_definition(line, number):
            current = _Candidate(definition, [(number, line)])
            yield current
        elif current is not None:
            tokens = tokenize(line, number)
            if not after_gap and current.definition.wraps_comment(line, tokens, names):
                # Only a comment that was cut short wraps; a new sentence is the prose resuming.
                if _is_sentence(line, tokens, names):
                    current = None
                else:
                    current.lines.append((number, line))
            elif _continues(current.definition, line, tokens, names, after_gap):
                current.definition.add(tokens)
                current.lines.append((number, line))
            else:
                current = None
        after_gap = False


def _is_sentence(line: str, tokens: list[Token], names: Container[str]) -> bool:
    text = line.strip()
    return text.endswith(":") or (text[0].isupper() and is_english(tokens, names))


def _continues(
    definition: Definition, line: str, tokens: list[Token], names: Container[str], after_gap: bool
) -> bool:
    code = without_comment(tokens)
    if not code:
        return True
    if _FENCE.match(line) or is_english(code, names):
        return False
    has_strays = any(token.kind == "stray" for token in code)
    if not definition.is_complete:
        return not has_strays or not (after_gap or mostly_unknown_words(code, names))
    if has_strays and (after_gap or unknown_words(code, names)):
        return False
    if code[0].text in "/|":
        return True
    if indent(line) > definition.indent and not after_gap:
        return True
    is_marked = any(token.kind in ("string", "number", "mark") for token in code)
    return (is_marked or not after_gap) and _has_elements(code) and not unknown_words(code, names)


def _has_elements(tokens: list[Token]) -> bool:
    return any(token.kind in ("name", "string", "number") for token in tokens)


def _grammar(candidates: list[_Candidate], names: Container[str]) -> list[_Candidate]:
    """Those that can only be grammar, and the plainer ones that are tied to them by name."""
    kept = {id(each) for each in candidates if _is_evident(each.definition, names)}
    evident = {each.key for each in candidates if id(each) in kept}
    by_key: dict[str, list[_Candidate]] = {}
    users: dict[str, list[_Candidate]] = {}
    for candidate in candidates:
        if id(candidate) in kept or (
            candidate.key in evident and candidate.definition.operator == "="
        ):
            continue
        by_key.setdefault(candidate.key, []).append(candidate)
        if not is_english(candidate.definition.tokens, names):
            for key in candidate.uses:
                users.setdefault(key, []).append(candidate)
    pending = [each for each in candidates if id(each) in kept]
    for candidate in pending:
        tied = [each for key in (*candidate.uses, candidate.key) for each in by_key.pop(key, ())]
        for other in (*tied, *users.pop(candidate.key, ())):
            if id(other) not in kept:
                kept.add(id(other))
                pending.append(other)
    return [each for each in candidates if id(each) in kept]


def _is_evident(definition: Definition, names: Container[str]) -> bool:
    """`x = "y"` could be code or XML, and `x = some words` a glossary."""
    tokens = definition.tokens
    strays = sum(token.kind == "stray" for token in tokens)
    if is_english(tokens, names) or 4 * strays > len(tokens):
        return False
    if definition.operator == "::=":
        return bool(tokens)
    if definition.name.lower() == "nss" and not strays:
        return _has_elements(tokens)
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if token.kind == "number" and token.text[1] in "xdb" and not strays:
            return True
        if token.text in _CORE_NAMES:
            return True
        if token.kind == "string" and len(tokens) > 1 and token.spaced:
            return not strays or len(tokens) > 4
        if token.kind == "repeat" and "*" in token.text and following and not following.spaced:
            return not strays and _has_elements(tokens)
    return False


def _dedented(candidate: _Candidate, names: Container[str]) -> list[tuple[int, str]]:
    numbers, lines = zip(*candidate.lines, strict=True)
    if is_english(candidate.definition.tokens, names) and (head := HEAD.match(lines[0])):
        # ABNF's own way to say that a rule is given in words (RFC 5234 §4).
        words = re.sub(r"[<>]", "", lines[0][head.end() :]).strip()
        return [(numbers[0], f"{head[0].strip()} <{words}>")]
    margin = candidate.definition.indent
    return [(n, line[min(margin, indent(line)) :]) for n, line in candidate.lines]
