"""A grammar together with the sentences that describe it, from its template and its comments.

The checks of letter case, leading zeros and standard rules compare what a grammar does with what
its author says. They all take a DescribedGrammar, and share its budget, which limits their work.

A rule's *key* is its name in lower case.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.definitions import indent
from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.abnf.tokens import split_lines, tokenize
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import Expression
from urnkit.grammar.matching.rule_expansion import Expansion
from urnkit.grammar.rules.definition import Step

_BUDGET_STEPS = 500_000  # the largest published grammar needs a fraction of this
# A sentence ends at punctuation (but not in "e.g." or "i.e."), at a blank line, or before a bullet.
_SENTENCE_END = re.compile(r"(?<!e\.g)(?<!i\.e)[.!?]\s|\n *+\n|\n(?= *+[-*•] )")
_WORD = re.compile(r"[a-z0-9]+")
_MAX_WORDS_IN_A_RULE_NAME = 4
_MOST_LISTED = 4


class Sentence(NamedTuple):
    text: str  # on one line
    in_syntax: bool  # whether it is in the Syntax field or an ABNF comment, and so describes names
    rule: str | None = None  # the key of the rule that it is a comment on


class DescribedGrammar:
    """A grammar that could be parsed, though it may rely on prose or on undefined rules.

    `abnf` is the grammar's text, whose comments are added to the template's `sentences`.
    `equivalence` holds the namespace's equivalence rules, such as "lowercase".
    """

    def __init__(
        self,
        grammar: tree.Grammar,
        abnf: str,
        sentences: Iterable[Sentence],
        equivalence: Iterable[Step],
    ) -> None:
        self.grammar = grammar
        self.sentences = [*sentences, *_comments(abnf, grammar)]
        self.equivalence = tuple(equivalence)
        self.budget = Budget.for_checks(_BUDGET_STEPS)
        self._expansion = Expansion(grammar, self.budget)
        # Maps "itemid" to "item-id", so that a rule is found however the text divides its words.
        self._keys_by_joined_words = {"".join(_WORD.findall(key)): key for key in grammar}

    def expression(self, key: str) -> Expression | None:
        """Return a rule as a regular expression, or None if it is too complex to be made one."""
        with suppress(TooComplex):
            expression = self._expansion.rule(key)
            if not expression.variables:  # A variable is recursion that was not solved.
                return expression
        return None

    def rules_named(self, text: str) -> set[str]:
        """Return the keys of the rules that a text names. "Item id" names the rule item-id."""
        words = _WORD.findall(text.lower())
        phrases = (
            "".join(words[start : start + length])
            for start in range(len(words))
            for length in range(1, _MAX_WORDS_IN_A_RULE_NAME + 1)
        )
        return {
            self._keys_by_joined_words[phrase]
            for phrase in phrases
            if phrase in self._keys_by_joined_words
        }

    def with_inner_rules(self, keys: Iterable[str]) -> set[str]:
        """Return the given keys and those of every rule that they use. Unknown keys are dropped."""
        return set(tree.reachable(self.grammar, [key for key in keys if key in self.grammar]))


def sentences_in(text: str) -> Iterator[str]:
    for sentence in _SENTENCE_END.split(text):
        if words := sentence.split():
            yield " ".join(words)


def listed(texts: Iterable[str]) -> str:
    """Quote the first few of some texts for a message, and count the others."""
    distinct = list(dict.fromkeys(texts))
    shown = [quote_literal(text, 40) for text in distinct[:_MOST_LISTED]]
    if len(distinct) > _MOST_LISTED:
        shown.append(f"{len(distinct) - _MOST_LISTED} more")
    if len(shown) == 1:
        return shown[0]
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def _comments(abnf: str, grammar: tree.Grammar) -> Iterator[Sentence]:
    """Yield the sentences of the comments, each with the rule that it is about.

    A comment at the left margin is about the rule below it. Any other is about the rule that it
    stands in or after.
    """
    keys_by_first_line = {rule.line: key for key, rule in grammar.items()}
    comments: dict[str | None, list[str]] = {}  # by rule key, or None before the first rule
    current: str | None = None
    for_next_rule: list[str] = []
    for number, line in enumerate(split_lines(abnf), 1):
        if number in keys_by_first_line:
            current = keys_by_first_line[number]
            # The blank line keeps the comments above the rule from running into the later ones.
            comments[current] = [*for_next_rule, "\n\n"]
            for_next_rule = []
        tokens = tokenize(line)
        if tokens and tokens[-1].kind == "comment":
            comment = tokens[-1].text.lstrip(";")
            is_at_left_margin = len(tokens) == 1 and not indent(line)
            if is_at_left_margin:
                for_next_rule.append(comment)
            else:
                comments.setdefault(current, []).append(comment)
    comments.setdefault(current, []).extend(for_next_rule)
    for key, lines in comments.items():
        for text in sentences_in(" ".join(lines)):
            yield Sentence(text, in_syntax=True, rule=key)
