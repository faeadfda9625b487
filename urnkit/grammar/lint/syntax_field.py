"""Lint the ABNF that stands in the prose of a template's Syntax field.

The registry enforces only the machine-readable rules, and never this ABNF. So every finding of
`lint_syntax` is a warning.

A matcher's `language` is its compiled grammar, or None if the ABNF could not be compiled.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from urnkit.grammar.abnf.find_in_prose import find_abnf, find_abnf_lines
from urnkit.grammar.abnf.findings import MAX_FINDINGS, quote_literal, warning
from urnkit.grammar.abnf.parse_rules import read_abnf
from urnkit.grammar.abnf.tokens import split_lines
from urnkit.grammar.abnf.tree import references, roots
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.matching.compiler import Language, undefined_references, undefined_rule
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.matching.whole_urn_grammars import same_namespace
from urnkit.grammar.rules.definition import Rules
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.urn import Finding, URNSyntaxError

from .check_rules import mismatch
from .examples import ExampleResult, try_example
from .proofs import prove_inside_nss, prove_not_narrowed

_IN_SAME_SENTENCE = r"(?:[^.]|\.\S)"  # any character, except a full stop that ends a sentence
_CITATION = r"(?:\bRFC|\bISO\b|\[\w|https?:)"
# Matches what follows a rule's name where the prose explains that rule.
_EXPLANATION = re.compile(
    # "<x> is the …"
    r"> (?:is|are) "
    # "x and y are defined in RFC …"
    rf"|{_IN_SAME_SENTENCE}{{0,160}}?\b(?:defined|specified|described|see|from)\b"
    rf"{_IN_SAME_SENTENCE}{{0,60}}?{_CITATION}"
)
# Matches what follows a rule's name in "<x> consists of …", unless the sentence cites an RFC.
_OWN_MEANING = re.compile(r"[>}`\"”]? (?:is|are|consists?|contains?|holds?) (?![^.]{0,160}RFC)")
_MENTIONS_READ = 20  # only the first mentions of each rule in the prose are examined
# These findings are dropped. A Syntax field may have rules for things other than the name, and may
# define a rule in words.
_CODES_WRONG_FOR_PROSE = ("abnf-unused-rule", "abnf-undefined-rule")
_CLOSING_PUNCTUATION = ".,;:!')"


def lint_syntax(
    text: str, nid: str, *, examples: Sequence[str] = (), previous_text: str | None = None
) -> list[Finding]:
    """Return warnings about the ABNF in a Syntax field.

    `examples` are URNs found in the document, and `previous_text` is the last version's Syntax.
    """
    lines = find_abnf_lines(text)
    if not lines:
        return []
    budget = Budget.for_checks()
    nid = nid.lower()
    abnf = "\n".join(line for _, line in lines)
    matcher = Matcher(Rules(abnf), nid)
    prose = prose_in(text)
    findings = [
        finding for finding in matcher.findings if finding.code not in _CODES_WRONG_FOR_PROSE
    ]
    findings = findings[:MAX_FINDINGS]
    if matcher.language is None:
        findings += _undefined_findings(abnf, prose)
    else:
        results = _try_examples(examples, matcher, nid, budget)
        accepts_an_example = any(result.accepted for result in results)
        # The remaining checks make sense only if the grammar describes a whole NSS.
        if accepts_an_example or not is_fragment(matcher.language, prose):
            line = matcher.language.start.line
            findings += [replace(finding, line=line) for finding in _mismatches(results)]
            findings += prove_inside_nss(matcher.language, nid, budget.renewed())
            if previous_text is not None:
                findings += _revision_findings(previous_text, matcher, nid, budget.renewed())
    # Each finding's line number counts only the ABNF lines. Convert it to a line of the whole
    # field. A finding with no line number is put on the first line of the ABNF.
    field_line_numbers = [number for number, _ in lines]
    return [
        replace(
            finding,
            severity="warning",
            field="syntax",
            position=None,
            line=field_line_numbers[(finding.line or 1) - 1],
        )
        for finding in findings
    ]


def refused_examples(examples: Sequence[str], matcher: Matcher, nid: str) -> list[Finding]:
    """Return a finding for each URN, found in prose, that the matcher refuses."""
    return _mismatches(_try_examples(examples, matcher, nid, Budget.for_checks()))


def prose_in(text: str) -> str:
    """Return the words around the ABNF in a text, on one line."""
    abnf_lines = {number for number, _ in find_abnf_lines(text)}
    others = (line for number, line in enumerate(split_lines(text), 1) if number not in abnf_lines)
    return " ".join(word for line in others for word in line.split())


def _undefined_findings(abnf: str, prose: str) -> Iterator[Finding]:
    """Report the undefined rules that the prose neither explains nor takes from elsewhere."""
    grammar, _ = read_abnf(abnf)
    if grammar is None:
        return
    explained = []
    for reference in undefined_references(grammar):
        mentions = islice(re.finditer(_whole_word_pattern(reference.name), prose), _MENTIONS_READ)
        if any(_EXPLANATION.match(prose, mention.end()) for mention in mentions):
            explained.append(reference)
        else:
            yield undefined_rule(reference, grammar)
    if explained:
        listed = ", ".join(quote_literal(reference.name) for reference in explained)
        message = (
            f"Only the prose, or a document that it cites, defines {listed}, so the grammar is "
            "not machine-checkable. Give the ABNF here to have it checked."
        )
        yield warning("abnf-not-checkable", message, line=explained[0].line)


def is_fragment(language: Language, prose: str) -> bool:
    """Return whether the grammar seems to describe only a piece of the NSS.

    That is so if the prose shows the start rule inside a longer NSS, as in `urn:x:params:<name>`,
    or if the grammar has several rules that no other uses.
    """
    if language.says_what_it_describes:  # The start rule is called NSS, or begins with "urn:".
        return False
    start_rule = re.compile(_whole_word_pattern(language.start.name), re.IGNORECASE)
    for word in prose.split():
        _, scheme, rest = word.lower().partition("urn:")
        nss = rest.partition(":")[2]
        if scheme and start_rule.search(nss):
            rest_of_nss = start_rule.sub("", nss, count=1)
            if re.search(r"\w", rest_of_nss):
                return True
    return len(roots(language.grammar)) > 1


def explained_in_words(language: Language, prose: str) -> str:
    """Return the name of a standard rule to which the prose gives a meaning of its own, or "".

    For example, the grammar uses `segment` without defining it, so RFC 3986's rule applies. But the
    prose says "<segment> consists of digits".
    """
    used = (each.name for rule in language.grammar.values() for each in references(rule.body))
    for name in dict.fromkeys(used):
        # A name in capitals, such as DIGIT, is taken to have its standard meaning.
        if name.lower() not in language.grammar and not name.isupper():
            mentions = islice(re.finditer(_whole_word_pattern(name), prose), _MENTIONS_READ)
            if any(_OWN_MEANING.match(prose, mention.end()) for mention in mentions):
                return name
    return ""


def _whole_word_pattern(name: str) -> str:
    """Return a pattern that matches the name as a whole word.

    The test of the preceding character is written after the name, because `re` searches much faster
    for a pattern that starts with fixed text.
    """
    name = re.escape(name[:80])
    return rf"{name}(?<![\w-]{name})(?![\w-])"


def _try_examples(
    examples: Sequence[str], matcher: Matcher, nid: str, budget: Budget
) -> list[ExampleResult]:
    """Try the well-formed examples of this namespace. The template's linter reports the others."""
    results = []
    try:
        for text in dict.fromkeys(examples):
            budget.check_clock()
            is_prefix = text.endswith(":")
            if _lies_in(text, nid) and not is_prefix:
                # A URN at the end of a sentence may include the full stop, so try it bare as well.
                result = try_example(text, True, matcher, nid)
                bare = try_example(text.rstrip(_CLOSING_PUNCTUATION), True, matcher, nid)
                results.append(bare if bare.accepted else result)
    except TooComplex:
        pass  # the proofs that follow say that time ran out
    return results


def _lies_in(text: str, nid: str) -> bool:
    try:
        return same_namespace(parse_within_limit(text).nid, nid)
    except URNSyntaxError:
        return False


def _mismatches(results: list[ExampleResult]) -> list[Finding]:
    """Return a finding for each refused example, unless it is only a prefix of an accepted one."""
    # Put each accepted name after a line break, so that one search can test the start of them all.
    accepted = "".join(f"\n{result.text.lower()}" for result in results if result.accepted)
    findings = []
    for result in results:
        if result.accepted:
            continue
        # If "urn:x:a:b" is accepted, the prose probably mentions "urn:x:a" only as a prefix.
        is_prefix = f"\n{result.text.lower()}:" in accepted
        if not is_prefix:
            findings.append(mismatch(result))
            if len(findings) == MAX_FINDINGS:
                break
    return findings


def _revision_findings(text: str, matcher: Matcher, nid: str, budget: Budget) -> list[Finding]:
    earlier = Matcher(Rules(find_abnf(text)), nid)
    if earlier.language is not None:
        return prove_not_narrowed(earlier, matcher, nid, budget)
    message = (
        "It is not proved that this version accepts every name that the last one did, since that "
        "has no machine-checkable grammar. Compare the two by hand."
    )
    return [warning("abnf-not-proved", message, section="5.1")]
