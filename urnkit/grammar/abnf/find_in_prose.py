"""Find the ABNF in a template's prose, where it may stand among sentences without any marking.

This takes three steps:

- Remove Markdown and the page headers of an RFC from each line.
- Collect the candidates: everything of the form `name = …`, with the lines that continue it.
- Keep the candidates that can only be ABNF, such as `year = 4DIGIT`. Also keep any that such a rule
  uses, or that uses such a rule. A glossary entry such as `year = the year of issue` is not kept
  on its own.

Throughout, `names` holds the lower-case names of all the rules that are defined, and a candidate's
`key` is its own lower-case name. A "stray" is a character that ABNF has no use for, such as @.
"""

import re
from collections.abc import Container
from itertools import pairwise

from urnkit.urn.limits import FIELD_LENGTH

from .definitions import Definition, defined_names, indent
from .parse_rules import known_rules
from .rule_candidates import RuleCandidate, find_candidates, has_elements
from .tokens import (
    HEAD,
    is_english,
    mostly_unknown_words,
    split_lines,
    with_whole_heads,
)

# A footer ends in "[Page 4]". A header looks like "RFC 8141   URNs   April 2017".
_PAGE_HEADER_OR_FOOTER = re.compile(
    r"\[Page [0-9]+\]\s*+$|^\f?(?:RFC [0-9]+|Internet-Draft)  .* [0-9]{4}$"
)
_QUOTE_MARKS = r"(?>>\s?)*+"  # any number of ">", as in "> > text"
_BULLET_BEFORE_RULE = r"[-*•]\s++(?=[`<\w-]++\s*+:*=)"  # the "- " of "- year = 4DIGIT"
# Splits a line into its margin, which is white space and those marks, and the text that follows.
_MARKDOWN = re.compile(rf"(?P<margin>\s*+{_QUOTE_MARKS}\s*+(?:{_BULLET_BEFORE_RULE})?)(?P<text>.*)")
# The backslash that Markdown puts before a special character, as in "1\*DIGIT".
_MARKDOWN_ESCAPE = re.compile(r"\\(?=[*_=\[\]])")
# Standard rule names that hardly ever appear outside ABNF.
_CORE_NAMES = ("ALPHA", "DIGIT", "HEXDIG", "alphanum", "pchar", "pct-encoded", "unreserved")


def find_abnf(text: str) -> str:
    """Return the ABNF in some prose, dedented, or "" if there is none."""
    return "\n".join(line for _, line in find_abnf_lines(text))


def find_abnf_lines(text: str) -> list[tuple[int, str]]:
    """Return each line of the ABNF, with its line number in `text`."""
    # A "head" is a rule's name and its "=". Where those stand on two lines, join them.
    lines = with_whole_heads([_undecorated(line) for line in split_lines(text)])
    names = defined_names(lines) | known_rules().keys()
    candidates = find_candidates(lines, names)
    # A template may give its grammar both in ABNF ("=") and in older BNF ("::=" or ":="). Use the
    # BNF only if there is no ABNF.
    without_bnf = [
        candidate for candidate in candidates if ":" not in candidate.definition.operator
    ]
    kept = _keep_grammar(without_bnf, names)
    if not kept:
        kept = _keep_grammar(candidates, names)
    return [line for candidate in kept for line in _dedented(candidate, names)]


def _undecorated(line: str) -> str:
    """Return a line without Markdown. Its margin becomes spaces, so that the indent is kept."""
    line = _MARKDOWN_ESCAPE.sub("", line[:FIELD_LENGTH]).replace("\xa0", " ").rstrip()
    if _PAGE_HEADER_OR_FOOTER.search(line):
        return ""
    marked = _MARKDOWN.match(line)
    assert marked is not None  # each piece of the pattern can be empty
    text = marked["text"]
    if text.count("`") == 2 and text[0] == text[-1] == "`":
        text = text[1:-1]
    return " " * len(marked["margin"].expandtabs()) + text if text else ""


def _keep_grammar(candidates: list[RuleCandidate], names: Container[str]) -> list[RuleCandidate]:
    """Return the candidates that can only be ABNF, and all that are tied to those.

    Two candidates are tied if one uses the other's name, or if they define the same name.
    """
    certain = [
        candidate
        for candidate in candidates
        if candidate.in_abnf_block or _can_only_be_abnf(candidate.definition, names)
    ]
    certain_keys = {candidate.key for candidate in certain}

    # Index the candidates by the name that each defines, and by each name that it uses.
    definers: dict[str, list[RuleCandidate]] = {}
    users: dict[str, list[RuleCandidate]] = {}
    for candidate in candidates:
        # If x is already defined in ABNF, another `x = …` only explains x in words, so skip it.
        # But keep `x =/ …`, which adds alternatives to x.
        if candidate.key in certain_keys and candidate.definition.operator != "=/":
            continue
        definers.setdefault(candidate.key, []).append(candidate)
        # A sentence that happens to contain a rule's name does not count as using that rule.
        if not mostly_unknown_words(candidate.definition.tokens, names):
            for key in candidate.uses:
                users.setdefault(key, []).append(candidate)

    # Follow the ties outwards from the certain candidates. `year = 4DIGIT` brings in its user
    # `id = year serial`, which brings in the definer of `serial`. Each index entry is popped, so
    # that it is followed only once.
    kept = set(certain)
    pending = list(certain)
    for candidate in pending:  # The list grows as ties are followed.
        tied = []
        for key in (*candidate.uses, candidate.key):
            tied += definers.pop(key, [])
        tied += users.pop(candidate.key, [])
        for other in tied:
            if other not in kept:
                kept.add(other)
                pending.append(other)
    return [candidate for candidate in candidates if candidate in kept]


def _can_only_be_abnf(definition: Definition, names: Container[str]) -> bool:
    """Return whether a definition can only be ABNF, and not code, XML or a glossary."""
    tokens = definition.tokens
    strays = sum(token.kind == "stray" for token in tokens)
    has_many_strays = 4 * strays > len(tokens)  # more than a quarter
    if is_english(tokens, names) or has_many_strays:
        return False
    if definition.operator == "::=":
        return bool(tokens)
    if any(token.text in _CORE_NAMES for token in tokens):
        return True
    # A string counts only after a space, since XML writes its attributes as name="value".
    has_string = any(token.kind == "string" and token.spaced for token in tokens)
    if strays:  # Strays suggest program code, so demand both a string and a longer rule.
        return has_string and len(tokens) > 4
    if definition.name.lower() == "nss":
        return has_elements(tokens)
    has_value = any(token.text.startswith(("%x", "%d", "%b")) for token in tokens)
    # A repeat that touches its element, as in "1*digit". In "a * b", the star is a multiplication.
    has_repeat = any(
        count.kind == "repeat" and "*" in count.text and not element.spaced
        for count, element in pairwise(tokens)
    )
    return has_value or has_repeat or (has_string and len(tokens) > 1)


def _dedented(candidate: RuleCandidate, names: Container[str]) -> list[tuple[int, str]]:
    """Return a candidate's numbered lines, moved left so that its name starts a line.

    A rule that is given in English is rewritten as one line: `year = <the year of issue>`.
    """
    first_number, first_line = candidate.lines[0]
    head = HEAD.match(first_line)
    if head and is_english(candidate.definition.tokens, names):
        # Angle brackets are ABNF's own way to give a rule in words (RFC 5234 §4).
        words = re.sub(r"[<>]", "", first_line[head.end() :]).strip()
        return [(first_number, f"{head[0].strip()} <{words}>")]
    margin = candidate.definition.indent
    return [(number, line[min(margin, indent(line)) :]) for number, line in candidate.lines]
