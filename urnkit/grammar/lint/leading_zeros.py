"""Warn of a number that can be written both as 7 and as 007, if nothing says whether they differ.

With `serial-number = 1*DIGIT`, one number makes many names. There is no warning if the template
speaks of leading zeros anywhere, or if an equivalence rule ignores them.

Only ABNF rules that the author calls a number are checked. A rule's *key* is its lower-case name.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.findings import quote_literal, warning
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import Automaton
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import NOTHING, Expression
from urnkit.grammar.automata.search import search
from urnkit.urn import Finding

from .described_grammar import DescribedGrammar, listed

_NUMBER = r"(?:number|integer|numeral|counter|ordinal)"
_ABBREVIATION = r"(?:^|[-_]|pos|seq|ver)(?:u?int|num|nr|no)(?:$|[-_])"  # "item-no" or "seqnum"
_CAMEL_CASE_ABBREVIATION = r"[a-z](?:Num|No|Nr|Int)\b"  # "itemNr"
# Matches a rule's name that has one of these abbreviations, or a full word as in "serial-number".
_NUMBER_IN_A_NAME = re.compile(rf"(?i:{_NUMBER}|{_ABBREVIATION})|{_CAMEL_CASE_ABBREVIATION}")
_NOT_A_COUNT = r"(?! of\b)"  # rules out "any number of digits"
# Matches where a sentence calls something a number: "an integer", "numeric", "number of the item".
_SAYS_NUMBER = re.compile(
    rf"\b(?:{_NUMBER}s?\b{_NOT_A_COUNT}|numeric\b|number of (?:the|an?) )", re.I
)
# The verb, or a colon or dash in its place, in "<item> is the shelf's running number".
_LINKING_VERB = re.compile(
    r" (?:is|are|holds?|gives?|contains?|represents?|denotes?|identifies|must be) |: | [-–=] ", re.I
)
# The rule's name in "a running number (item)".
_LABEL = re.compile(r" [(<{`]([\w-]{1,40})[)>}`]")
# Matches a sentence which shows that the author has thought about leading zeros.
_SPEAKS_OF_LEADING_ZEROS = re.compile(
    # "leading zeros", "starts with a 0"
    r"\b(?:lead\w*|initial|preced\w+|prefix\w*|(?:start|begin)\w* with(?: an?)?)"
    r"[- ][\"“'`]?(?:zero|0)"
    # "zero-filled", "zeros in front", "padded"
    r"|\bzero(?:e?s)?[- ](?:pad|fill|prefix|suppress|in front|before|at the (?:start|front|beg))"
    r"|\bpadd(?:ed|ing)\b|\bunpadded"
    # "the first digit is not 0", "shortest form"
    r"|first digit (?:\w+ ){0,3}[\"“'`]?(?:zero|0)|shortest (?:decimal )?(?:form|representation)"
    # "compared numerically", "compared as strings"
    r"|compar\w+ (?:\w+ ){0,3}"
    r"(?:numerically|as (?:an? )?(?:number|integer|string)|by (?:numeric\w* )?value)"
    # One number in two spellings: "7 and 007", or "007 and 7"
    r"|\b([1-9]\d{0,8})\W{1,3}(?:[a-z]+ ){1,6}\W?0+\1\b"
    r"|\b0+([1-9]\d{0,8})\W{1,3}(?:[a-z]+ ){1,6}\W?\2\b",
    re.I,
)
# With one of these equivalence rules, 7 and 007 are the same name, so no warning is needed.
_SETTLING_STEPS = ("ignore-leading-zeros", "ignore-part")
_SUBJECT_DISTANCE = 80  # characters before "number" in which its subject is looked for
_PATHS_TRIED = 5  # how many of a rule's shortest strings are tried with zeros added


def check_leading_zeros(described: DescribedGrammar) -> Iterator[Finding]:
    """Yield at most one warning. `described` is a grammar with the sentences that describe it."""
    if any(_SPEAKS_OF_LEADING_ZEROS.search(sentence.text) for sentence in described.sentences):
        return
    steps = [step for step in described.equivalence if step.name in _SETTLING_STEPS]
    if any(step.part is None for step in steps):  # A step with no part covers the whole NSS.
        return
    # The keys of the rules whose leading zeros an equivalence rule already ignores.
    settled = described.with_inner_rules(step.part.lower() for step in steps if step.part)
    # Two spellings for each other number that has them: {"serial-number": ("7", "007")}.
    pairs = _spellings_by_rule(_rules_called_numbers(described) - settled, described)
    # Report only the innermost rules. With `id = "n" number`, both rules have two spellings, but
    # the zeros come from `number`. So skip a rule that uses any rule in `pairs` or in `settled`.
    rules = [
        described.grammar[key]
        for key in pairs
        if not _rules_used_by(described.grammar[key]) & (pairs.keys() | settled)
    ]
    if rules:
        plain, padded = pairs[rules[0].name.lower()]
        message = (
            f"{quote_literal(rules[0].name)} takes both {quote_literal(plain)} and "
            f"{quote_literal(padded)}, which are one number but make two names. Forbid leading "
            'zeros, as in "0" / %x31-39 *DIGIT, or fix the length, or say in Syntax whether they '
            "count."
        )
        if len(rules) > 1:
            message += f" The same goes for {listed(rule.name for rule in rules[1:])}."
        yield warning("abnf-leading-zeros", message, line=rules[0].line)


def _rules_called_numbers(described: DescribedGrammar) -> set[str]:
    """Return the keys of the rules that their name, their comment or the text calls a number."""
    keys = {key for key, rule in described.grammar.items() if _NUMBER_IN_A_NAME.search(rule.name)}
    for sentence in described.sentences:
        for match in _SAYS_NUMBER.finditer(sentence.text):
            if sentence.rule:  # The sentence is an ABNF comment on this rule.
                keys.add(sentence.rule)
            keys |= described.rules_named(_words_naming_the_number(sentence.text, match))
    return keys


def _words_naming_the_number(sentence: str, number: re.Match[str]) -> str:
    """Return the words that may name a rule. `number` is where the sentence says "number"."""
    before = sentence[max(0, number.start() - _SUBJECT_DISTANCE) : number.start()]
    words: list[str] = []
    # Up to four words before the last verb: "The item" in "The item is a running number".
    pieces = _LINKING_VERB.split(before)  # ["The item", "a running "]
    if len(pieces) > 1:
        words += pieces[-2].split()[-4:]
    # The word just before: "item" in "the item number".
    words += before.split()[-1:]
    # A label just after: "item" in "a running number (item)".
    if label := _LABEL.match(sentence, number.end()):
        words.append(label[1])
    return " ".join(words)


def _spellings_by_rule(
    numbers: set[str], described: DescribedGrammar
) -> dict[str, tuple[str, str]]:
    """Return two spellings, such as ("7", "007"), for each of these rules that has them, by key.

    If the budget for this work runs out, return what has been found so far.
    """
    pairs: dict[str, tuple[str, str]] = {}
    with suppress(TooComplex):
        for key in described.grammar:
            if key not in numbers:
                continue
            expression = described.expression(key)
            if expression is None:
                continue
            if pair := _two_spellings(expression, described.budget):
                pairs[key] = pair
    return pairs


def _two_spellings(expression: Expression, budget: Budget) -> tuple[str, str] | None:
    """Return two accepted texts that differ only in leading zeros, or None if none are found."""
    budget.spend(5 * expression.size)
    automaton = Automaton(expression)

    def accepts(text: str) -> bool:
        budget.spend(len(text))
        state = automaton.start
        for character in text:
            state = automaton.step(state, min(ord(character), alphabet.NON_ASCII), budget)
        return state.accepts

    # This search yields the expression's shortest strings. Each is a "path": a list that holds the
    # set of allowed characters for each position.
    for path in islice(search([expression], NOTHING, budget, alphabet.PLAIN), _PATHS_TRIED):
        plain = "".join(_digit_if_any(symbols) for symbols in path)
        for digits in re.finditer("[0-9]+", plain):
            head = plain[: digits.start()]
            tail = plain[digits.start() :]
            # If a letter may precede the digits, they are a code, which nobody reads as a number.
            if accepts(f"{head}z{tail}") or accepts(f"{head}Z{tail}"):
                continue
            for zeros in ("00", "0"):
                if accepts(head + zeros + tail):
                    return plain, head + zeros + tail
    return None


def _digit_if_any(symbols: int) -> str:
    """Return "7" if the set has it, and otherwise the set's most readable character."""
    if symbols & alphabet.symbols_of("7"):
        return "7"
    return alphabet.decode(alphabet.members(symbols)[:1])


def _rules_used_by(rule: tree.Rule) -> set[str]:
    return {each.name.lower() for each in tree.references(rule.body)} - {rule.name.lower()}
