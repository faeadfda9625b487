"""Warn where a grammar redefines a standard rule, or copies one under another name.

- `ALPHA = %x61-7A` is a redefinition, since readers expect ALPHA to include the capitals.
- `numeral = %x30-39` is a copy, since it is exactly DIGIT.

The standard rules are listed in the file known.abnf, and `known_rules()` returns them. A rule's
*key* is its name in lower case. `described` holds the author's grammar and the sentences about it.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.findings import MAX_FINDINGS, quote_literal, warning
from urnkit.grammar.abnf.parse_rules import known_rules
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import PROOF_STEPS, Budget, TooComplex
from urnkit.grammar.automata.expression import Expression
from urnkit.grammar.automata.search import search
from urnkit.grammar.matching.rule_expansion import Expansion
from urnkit.urn import Finding

from .described_grammar import DescribedGrammar

# known.abnf groups its rules by RFC. This maps the first rule of each group to that RFC.
_SOURCES = {
    "alpha": "RFC 5234 Appendix B.1",
    "namestring": "RFC 8141 §2",
    "unreserved": "RFC 3986 Appendix A",
    "uuid": "RFC 9562 §4",
}
# RFC 8141 leaves it to each namespace to narrow these.
_MAY_BE_NARROWED = re.compile(r"namestring|assigned-name|nid|nss|(?:rq|[rqf])-components?")
# These rules of RFC 3986 have everyday names. A reader expects the standard meaning only if the
# template cites that RFC.
_EVERYDAY_WORDS = re.compile(r"authority|fragment|host|path|port|query|reserved|scheme|segment|uri")
_CITES_RFC_3986 = re.compile(r"\bRFC[ -]?3986\b", re.I)
# The standard rules whose copies are reported. `alphanum` is left out, because writing "ALPHA /
# DIGIT" is just as short and clear.
_WORTH_REUSING = (
    *("alpha", "digit", "hexdig", "pct-encoded", "unreserved", "sub-delims", "pchar", "uuid"),
)


def check_standard_rules(described: DescribedGrammar) -> Iterator[Finding]:
    with suppress(TooComplex):
        yield from islice(_redefinitions(described), MAX_FINDINGS)
        yield from islice(_copies(described), MAX_FINDINGS)


def has_a_standard_meaning(name: str) -> bool:
    """Return whether readers would take a rule of this name for a standard one, in any template."""
    key = name.lower()
    return key in known_rules() and not (
        _MAY_BE_NARROWED.fullmatch(key) or _EVERYDAY_WORDS.fullmatch(key)
    )


def _redefinitions(described: DescribedGrammar) -> Iterator[Finding]:
    grammar = described.grammar
    cites_uris = any(
        sentence.in_syntax and _CITES_RFC_3986.search(sentence.text)
        for sentence in described.sentences
    )
    differences = {}  # how each redefined rule differs from the standard one, by its key
    for key in grammar:
        if key not in known_rules() or _MAY_BE_NARROWED.fullmatch(key):
            continue
        if _EVERYDAY_WORDS.fullmatch(key) and not cites_uris:
            continue
        if not _is_spelled_out(key, described):
            continue
        own = described.expression(key)  # the author's rule as a regular expression
        if own is None:  # It is too complex to compare.
            continue
        if difference := _difference(own, _standard_expression(key), described.budget):
            differences[key] = difference
    for key, difference in differences.items():
        rule = grammar[key]
        if rule.body == known_rules()[key].body:
            # The rule's own text is standard. The difference lies in an inner rule, which gets its
            # own finding.
            continue
        standard_name = known_rules()[key].name
        message = (
            f"{quote_literal(rule.name)} has another meaning here than “{standard_name}” in "
            f"{_source(key)}: it {difference}. Readers and tools will expect the standard rule. "
            "Give yours another name, or remove it to use that one."
        )
        yield warning("abnf-redefines", message, section=_source(key), line=rule.line)


def _copies(described: DescribedGrammar) -> Iterator[Finding]:
    for key, rule in described.grammar.items():
        # "check = DIGIT" and "check = 1DIGIT" already use the standard rule, so they are not
        # copies.
        element = rule.body.item if isinstance(rule.body, tree.Repetition) else rule.body
        if key in known_rules() or isinstance(element, tree.Reference):
            continue
        own = described.expression(key)
        if own is None:
            continue
        for standard_key in _WORTH_REUSING:
            standard = _standard_expression(standard_key)
            # `first` is the set of characters that a rule can start with. If the two sets differ,
            # the rules differ too, and the slow comparison can be skipped.
            if own.first & alphabet.PLAIN != standard.first & alphabet.PLAIN:
                continue
            if not _difference(own, standard, described.budget):
                yield _copy_finding(rule, standard_key)


def _copy_finding(rule: tree.Rule, standard_key: str) -> Finding:
    name = known_rules()[standard_key].name
    message = (
        f"{quote_literal(rule.name)} takes exactly what “{name}” in {_source(standard_key)} takes. "
        f"Use {name}, so that nobody has to look for a difference."
    )
    texts = "".join(leaf.text for leaf in tree.leaves(rule.body) if isinstance(leaf, tree.Literal))
    # With "a" / "b", the author may have meant only lower case, though ABNF matches both cases.
    if texts.islower() or texts.isupper():
        message += " If only one letter case is meant, put %s before each quoted letter."
    return warning("abnf-redefines", message, section=_source(standard_key), line=rule.line)


def _is_spelled_out(key: str, described: DescribedGrammar) -> bool:
    """Whether a rule needs no prose, such as <see RFC 3986>, and no undefined rule."""
    for inner in described.with_inner_rules([key]):
        for leaf in tree.leaves(described.grammar[inner].body):
            if isinstance(leaf, tree.Prose):
                return False
            if isinstance(leaf, tree.Reference):
                name = leaf.name.lower()
                if name not in described.grammar and name not in known_rules():
                    return False
    return True


def _difference(own: Expression, standard: Expression, budget: Budget) -> str:
    """Return how a rule differs from the standard one, as in "refuses “A”", or else ""."""
    for verb, taking, refusing in (("also takes", own, standard), ("refuses", standard, own)):
        # Find the shortest text that one rule takes and the other refuses. It comes as a set of
        # characters for each position, and the first member of each set is the most readable.
        path = next(search([taking], refusing, budget, alphabet.PLAIN), None)
        if path is not None:
            text = alphabet.decode(alphabet.members(symbols)[0] for symbols in path)
            return f"{verb} {quote_literal(text) if text else 'the empty string'}"
    return ""


@cache
def _standard_expression(key: str) -> Expression:
    """Return a standard rule as a regular expression."""
    # With an empty grammar and `own=False`, the rule is looked up among the standard ones.
    return Expansion({}, Budget(PROOF_STEPS)).rule(key, own=False)


def _source(key: str) -> str:
    """Return the RFC that defines a standard rule, from the rule's place in known.abnf."""
    known = known_rules()
    begun_above = [rfc for first, rfc in _SOURCES.items() if known[first].line <= known[key].line]
    return begun_above[-1]
