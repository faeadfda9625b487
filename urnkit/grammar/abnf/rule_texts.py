"""Cut ABNF into its rules as they were written, and replace rules in a grammar or in prose.

These functions work on text and not on the parsed tree, so the author's layout and comments are
kept.
"""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from .definitions import indent
from .find_in_prose import find_abnf_lines
from .parse_rules import read_abnf
from .tokens import FENCE, HEAD, split_lines, tokenize, with_whole_heads


class RuleText(NamedTuple):
    """One rule as it was written, with its comments. `line` is the number of its first line."""

    key: str  # the rule's name, in lower case
    line: int
    text: str

    @property
    def uses(self) -> set[str]:
        """The lower-case names of the other rules that this rule mentions."""
        tokens = (token for line in self.text.split("\n") for token in tokenize(line))
        named = (token.text for token in tokens if token.kind in ("name", "prose"))
        return {name.strip("<>").lower() for name in named} - {self.key}


def rule_texts(lines: Sequence[tuple[int, str]]) -> list[RuleText]:
    """Group numbered lines of ABNF by rule. Comments above the first rule are left out."""
    groups: list[tuple[str, int, list[str]]] = []  # each rule's key, first line number and lines
    for number, line in lines:
        if head := HEAD.match(line):
            name = head["name"] or head["bracketed"]  # as in `year =` or in `<year> =`
            groups.append((name.lower(), number, [line]))
        elif groups:
            _, _, lines_of_last_rule = groups[-1]
            lines_of_last_rule.append(line)
    return [RuleText(key, number, "\n".join(texts).rstrip()) for key, number, texts in groups]


def joined(rules: Sequence[RuleText]) -> str:
    return "\n".join(rule.text for rule in rules)


def grammars_in(prose: str) -> list[list[RuleText]]:
    """Return each grammar in some prose, as a list of its rules.

    If all the rules are valid together, they are one grammar. Otherwise a new grammar starts
    wherever a name is defined for a second time.
    """
    rules = rule_texts(find_abnf_lines(prose))
    if not rules:
        return []
    as_one_grammar, _ = read_abnf(joined(rules))
    if as_one_grammar is not None:
        return [rules]
    grammars: list[list[RuleText]] = [[]]
    defined: set[str] = set()
    for rule in rules:
        head = HEAD.match(rule.text)
        # "=/" only adds alternatives to a rule, so it is not a second definition.
        if rule.key in defined and head and head["operator"] != "=/":
            grammars.append([])
            defined = set()
        grammars[-1].append(rule)
        defined.add(rule.key)
    return grammars


def overlaid(abnf: str, replacements: Sequence[RuleText]) -> str:
    """Return `abnf` with each replacement in place of the rule that has the same name."""
    lines = with_whole_heads(split_lines(abnf))  # Each rule's name and "=" are now on one line.
    rules = rule_texts(list(enumerate(lines, 1)))
    replaced = {rule.key for rule in replacements}
    # The line on which each rule is first defined. Going in reverse lets the earliest line win.
    first_lines = {rule.key: rule.line for rule in reversed(rules)}
    kept = [rule for rule in rules if rule.key not in replaced]

    def position(rule: RuleText) -> int:
        # A replacement goes where the old rule was, and a new rule goes after all the others.
        past_the_end = len(lines) + 1
        return first_lines.get(rule.key, past_the_end)

    return joined(sorted([*kept, *replacements], key=position))


def with_abnf(prose: str, abnf: str) -> str:
    """Replace all the ABNF in some prose by `abnf`, which goes where the old ABNF began."""
    lines = split_lines(prose)
    to_remove = _indexes_to_remove(prose, lines)
    if not to_remove:
        return prose
    first = min(to_remove)
    margin = " " * indent(lines[first])
    block = textwrap.indent(abnf.strip("\n"), margin)
    fences_above = [line for line in lines[:first] if FENCE.match(line)]
    is_in_code_block = len(fences_above) % 2 == 1  # A fence (```) opens or closes a code block.
    if not is_in_code_block:
        block = f"\n{block}\n"  # Blank lines set the ABNF apart from the sentences around it.
    kept = [*lines[:first], block]
    for index in range(first + 1, len(lines)):
        if index not in to_remove:
            kept.append(lines[index])
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip("\n")


def _indexes_to_remove(prose: str, lines: list[str]) -> set[int]:
    """Return the indexes of the lines to remove: the ABNF, and code blocks that hold only ABNF."""
    to_remove = {number - 1 for number, _ in find_abnf_lines(prose)}
    # A rule's name may stand on the line above its "=".
    to_remove |= {
        index - 1
        for index in to_remove
        if lines[index].lstrip().startswith("=") and index - 1 not in to_remove
    }
    fences = [index for index, line in enumerate(lines) if FENCE.match(line)]
    first = min(to_remove, default=len(lines))
    for opening, closing in zip(fences[::2], fences[1::2], strict=False):
        inside = {index for index in range(opening + 1, closing) if lines[index].strip()}
        has_only_abnf = bool(inside) and inside <= to_remove
        # The block in which the old ABNF begins keeps its fences, since the new ABNF goes there.
        if has_only_abnf and opening > first:
            to_remove.update(range(opening, closing + 1))
    return to_remove
