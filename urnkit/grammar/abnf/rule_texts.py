"""Cut ABNF into its rules as they were written, and put other ABNF in their place."""

import re
from collections.abc import Sequence
from textwrap import indent as indented
from typing import NamedTuple

from .find_in_prose import find_abnf_lines
from .parse_rules import indent, read_abnf
from .tokens import FENCE, HEAD, split_lines, tokenize, with_whole_heads


class RuleText(NamedTuple):
    key: str  # the rule's name, in lower case
    line: int
    text: str

    @property
    def uses(self) -> set[str]:
        tokens = (token for line in self.text.split("\n") for token in tokenize(line))
        named = (token.text for token in tokens if token.kind in ("name", "prose"))
        return {name.strip("<>").lower() for name in named} - {self.key}


def rule_texts(lines: Sequence[tuple[int, str]]) -> list[RuleText]:
    """Group numbered lines of ABNF by rule. Comments above the first rule are left out."""
    groups: list[tuple[str, int, list[str]]] = []
    for number, line in lines:
        if head := HEAD.match(line):
            groups.append(((head["name"] or head["bracketed"]).lower(), number, [line]))
        elif groups:
            groups[-1][2].append(line)
    return [RuleText(key, number, "\n".join(texts).rstrip()) for key, number, texts in groups]


def joined(rules: Sequence[RuleText]) -> str:
    return "\n".join(rule.text for rule in rules)


def grammars_in(prose: str) -> list[list[RuleText]]:
    """Return each grammar in some prose. A second one starts where a rule is defined anew."""
    rules = rule_texts(find_abnf_lines(prose))
    if not rules:
        return []
    if read_abnf(joined(rules))[0] is not None:
        return [rules]
    grammars: list[list[RuleText]] = [[]]
    defined: set[str] = set()
    for rule in rules:
        head = HEAD.match(rule.text)
        if rule.key in defined and head and head["operator"] != "=/":
            grammars.append([])
            defined = set()
        grammars[-1].append(rule)
        defined.add(rule.key)
    return grammars


def overlaid(abnf: str, replacements: Sequence[RuleText]) -> str:
    """Return a grammar with these rules in place of those that have the same names."""
    rules = rule_texts(list(enumerate(with_whole_heads(split_lines(abnf)), 1)))
    replaced = {rule.key for rule in replacements}
    places = {rule.key: rule.line for rule in reversed(rules)}
    kept = [rule for rule in rules if rule.key not in replaced]
    return joined(sorted([*kept, *replacements], key=lambda rule: places.get(rule.key, len(abnf))))


def with_abnf(prose: str, abnf: str) -> str:
    """Return the prose with `abnf` where its own ABNF starts, and without the rest of that."""
    lines = split_lines(prose)
    taken = _lines_of_abnf(prose, lines)
    if not taken:
        return prose
    first = min(taken)
    block = indented(abnf.strip("\n"), " " * indent(lines[first]))
    if sum(bool(FENCE.match(line)) for line in lines[:first]) % 2 == 0:
        block = f"\n{block}\n"  # Outside a fence, only a gap sets it apart from the sentences.
    kept = [*lines[:first], block]
    for index in range(first + 1, len(lines)):
        if index not in taken:
            kept.append(lines[index])
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip("\n")


def _lines_of_abnf(prose: str, lines: list[str]) -> set[int]:
    """Return the indexes of the lines of ABNF, and of the fences that would be left empty."""
    taken = {number - 1 for number, _ in find_abnf_lines(prose)}
    # A rule's name may stand on the line above its "=".
    taken |= {
        index - 1
        for index in taken
        if lines[index].lstrip().startswith("=") and index - 1 not in taken
    }
    fences = [index for index, line in enumerate(lines) if FENCE.match(line)]
    first = min(taken, default=len(lines))
    for opening, closing in zip(fences[::2], fences[1::2], strict=False):
        inside = {index for index in range(opening + 1, closing) if lines[index].strip()}
        if opening > first and inside and inside <= taken:
            taken.update(range(opening, closing + 1))
    return taken
