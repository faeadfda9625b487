"""Compile ABNF text into a Language, which is the set of strings that it admits as an NSS.

Names are matched against the grammar's *start rule*. The candidates for it are the *roots*, which
are the rules that no other rule uses. The choice is made in this order:

1. Roots that begin with "urn:" describe whole URNs, so the NSS is cut out of them.
2. If there are none, the start is the rule called NSS.
3. If there is no such rule, the start is the root that most likely describes the NSS.

A grammar that relies on prose, on an undefined rule or on recursion in the middle of a rule has no
Language. The findings then say why.

A rule's *key* is its name in lower case. *Known* rules are standard ones, such as DIGIT and pchar,
which a grammar may use without defining them. *Side* rules are used only by advice, which warns if
a valid name does not also match such a rule.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from unicodedata import category

from urnkit.grammar.abnf import tree
from urnkit.grammar.abnf.findings import MAX_FINDINGS, error, quote_literal, warning
from urnkit.grammar.abnf.parse_rules import known_rules, read_abnf
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import Expression, choice
from urnkit.grammar.automata.re2_pattern import Pattern
from urnkit.urn import Finding

from .named_parts import Parts
from .rule_expansion import Expansion
from .whole_urn_grammars import same_namespace, split_urn, starts_with_scheme

MAX_ELEMENTS = 10_000
# Compiling has a limit in steps but not in time, because a grammar that compiled during review must
# also compile later on a busy server.
_COMPILE_STEPS = 500_000
_NAMES_THE_NSS = re.compile(r"(?:^|[-_])nss$")
_NOT_ENFORCED = "so the grammar is not machine-checkable and is not enforced"


class Language(NamedTuple):
    """The strings that a grammar admits as an NSS."""

    grammar: tree.Grammar
    expression: Expression  # the NSS as a regular expression, in the form of a tree
    pattern: Pattern  # the same expression, compiled by RE2
    parts: Parts  # the rules whose text a match can report
    starts: list[str]  # the keys of the start rules. Only a grammar of the whole URN has several.
    nid: str | None  # the NID written in the grammar, or None if it describes only the NSS
    non_ascii: str  # the character to show when an example needs one beyond ASCII
    side_rules: dict[str, Expression]  # the rules that advice matches against, by their keys

    @property
    def start(self) -> tree.Rule:
        return self.grammar[self.starts[0]]

    @property
    def says_what_it_describes(self) -> bool:
        """Whether the start rule begins with "urn:" or is named as the NSS, so is not a guess."""
        return self.nid is not None or bool(_NAMES_THE_NSS.search(self.start.name.lower()))


def compile_abnf(
    text: str,
    nid: str,
    wanted_parts: frozenset[str] = frozenset(),
    side_rules: frozenset[str] = frozenset(),
) -> tuple[Language | None, list[Finding]]:
    """Compile ABNF text to the language of its NSS, or to None with the findings that say why.

    A match always captures the rules that the NSS is directly made of. `wanted_parts` are the keys
    of further rules to capture.

    `side_rules` are the keys of the rules that only give advice, such as a recommended form of a
    part. They are compiled separately, and are not taken for the start rule.
    """
    grammar, findings = read_abnf(text)
    if grammar is None:
        return None, findings
    try:
        language = _compile(grammar, nid, wanted_parts, side_rules, findings)
    except TooComplex:
        language = None
        message = (
            f"Written out, the rules pass the limit of {MAX_ELEMENTS:,} elements or nest too "
            f"deeply, {_NOT_ENFORCED}; its safety is not proved. Use smaller repeat counts."
        )
        findings.append(warning("abnf-not-checkable", message, line=_first_line(grammar)))
    return language, findings


def _compile(
    grammar: tree.Grammar,
    nid: str,
    wanted_parts: frozenset[str],
    side_rules: frozenset[str],
    findings: list[Finding],
) -> Language | None:
    """Return the language, or None. Whatever is wrong is appended to `findings`."""
    undefined = [undefined_rule(reference, grammar) for reference in undefined_references(grammar)]
    findings += undefined
    budget = Budget(_COMPILE_STEPS)
    expansion = Expansion(grammar, budget)  # `expansion.rule(key)` is a rule's regular expression.
    side_expressions = {key: expansion.rule(key) for key in sorted(side_rules) if key in grammar}

    # Choose the start rule. A side rule is a candidate only if the grammar has no other root.
    all_roots = tree.roots(grammar)
    roots = [key for key in all_roots if key not in side_expressions] or all_roots
    urn_rules = [key for key in roots if starts_with_scheme(expansion.rule(key), budget)]
    starts = urn_rules or [_nss_rule(grammar, roots)]
    expression = choice(*map(expansion.rule, starts))
    start = grammar[starts[0]]

    # Give up if a rule is undefined, or if a rule in use cannot be made a regular expression.
    used = expansion.rules_used([*starts, *(key for key in side_expressions if key not in starts)])
    unenforceable = list(
        islice(_unenforceable_rule_warnings(used, expansion.irregular), MAX_FINDINGS)
    )
    findings += unenforceable
    if undefined or unenforceable:
        return None

    # If the grammar describes whole URNs, cut "urn:" and the NID off the expression.
    spelled_nid = None
    if urn_rules:
        split = split_urn(expression, nid, budget)
        if split is None:
            findings.append(_wrong_nid_error(start, nid))
            return None
        spelled_nid, expression = split
        if not same_namespace(spelled_nid, nid):
            findings.append(_wrong_nid_error(start, nid))
    findings += _unused_rule_warnings(grammar, roots, used)

    # Capture only the outline, which is the rules that the NSS is directly made of, and the wanted
    # parts. Every capture slows each match.
    parts = Parts(expression, starts[0])
    # `usable` maps the key of each rule that can be captured to the name as it is written.
    wanted = [name for key, name in parts.usable.items() if key in wanted_parts]
    expression = parts.keeping([*parts.outline(), *wanted])
    if sum(each.size for each in (expression, *side_expressions.values())) > MAX_ELEMENTS:
        raise TooComplex
    return Language(
        grammar,
        expression,
        Pattern(expression),
        parts,
        starts,
        spelled_nid,
        _non_ascii(used),
        side_expressions,
    )


def _nss_rule(grammar: tree.Grammar, roots: list[str]) -> str:
    """Return the key of the rule that most likely describes the NSS."""
    if "nss" in grammar:
        return "nss"
    for key in roots:
        if _NAMES_THE_NSS.search(key):  # such as "isbn-nss"
            return key
    for key in roots:
        if key not in known_rules():
            return key
    return roots[0]


def _first_line(grammar: tree.Grammar) -> int:
    return min(rule.line for rule in grammar.values())


def undefined_references(grammar: tree.Grammar) -> list[tree.Reference]:
    """Return the first use of each rule that is neither defined nor known."""
    found: dict[str, tree.Reference] = {}
    for rule in grammar.values():
        for reference in tree.references(rule.body):
            key = reference.name.lower()
            if key not in grammar and key not in known_rules():
                found.setdefault(key, reference)
    return list(found.values())[:MAX_FINDINGS]


def undefined_rule(reference: tree.Reference, grammar: tree.Grammar) -> Finding:
    from difflib import get_close_matches  # Imported late, since only a faulty grammar needs it.

    candidates = {key[:40]: rule.name for key, rule in islice(grammar.items(), 100)}
    advice = "Define it."
    if similar := get_close_matches(reference.name.lower()[:40], candidates, n=1, cutoff=0.75):
        advice = f"Define it, or write {quote_literal(candidates[similar[0]])} if that is meant."
    message = f"{quote_literal(reference.name)} is used but never defined. {advice}"
    return error("abnf-undefined-rule", message, section="RFC 5234 §2.2", line=reference.line)


def _unenforceable_rule_warnings(rules: list[tree.Rule], irregular: set[str]) -> Iterator[Finding]:
    """Yield a warning for each rule that cannot be enforced.

    A rule cannot be enforced if it has prose, such as <any year>, or if it uses itself in its
    middle. `irregular` holds the keys of the second kind.
    """
    for rule in rules:
        if rule.name.lower() in irregular:
            message = (
                f"{quote_literal(rule.name)} uses itself other than at its start or end, "
                f"{_NOT_ENFORCED}. Write it with repetition, or bound the nesting."
            )
            yield warning("abnf-not-checkable", message, line=rule.line)
            continue
        prose = [leaf for leaf in tree.leaves(rule.body) if isinstance(leaf, tree.Prose)]
        if prose:
            message = (
                f"{quote_literal(rule.name)} relies on the prose {quote_literal(prose[0].text)}, "
                f"{_NOT_ENFORCED}. Spell that out in ABNF."
            )
            yield warning("abnf-not-checkable", message, line=prose[0].line)


def _unused_rule_warnings(
    grammar: tree.Grammar, roots: list[str], used: list[tree.Rule]
) -> list[Finding]:
    """Return a warning for each root that names are not matched against. `used[0]` is the start."""
    keys = {rule.name.lower() for rule in used} | known_rules().keys()
    return [
        warning(
            "abnf-unused-rule",
            f"Names are matched against {quote_literal(used[0].name)}, which never uses "
            f"{quote_literal(grammar[key].name)}. Use it or remove it; a rule called NSS is the "
            "start.",
            line=grammar[key].line,
        )
        for key in roots
        if key not in keys
    ][:MAX_FINDINGS]


def _wrong_nid_error(start: tree.Rule, nid: str) -> Finding:
    message = (
        f"{quote_literal(start.name)} describes whole URNs, but none that starts with "
        f"“urn:{nid[:32] or 'NID'}:”. Correct the NID in it, or describe only the NSS."
    )
    return error("abnf-wrong-nid", message, line=start.line)


def _non_ascii(rules: list[tree.Rule]) -> str:
    """Return a character beyond ASCII that the rules admit, as near to "é" as possible."""
    for rule in rules:
        for leaf in tree.leaves(rule.body):
            if isinstance(leaf, tree.Range) and leaf.high >= alphabet.NON_ASCII:
                nearest = chr(min(max(leaf.low, ord("é")), leaf.high))
                return "�" if category(nearest) == "Cs" else nearest  # a surrogate cannot be stored
    return "é"
