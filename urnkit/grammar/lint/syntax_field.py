"""Lint the ABNF that stands in the prose of a template's Syntax field.

The registry enforces only the machine-readable rules, and never this ABNF. So every finding of
`lint_syntax` is a warning. It reports faults in the ABNF itself, examples that the ABNF refuses,
accepted strings that RFC 8141 forbids, and names that a revision no longer accepts.

A matcher's `language` is its compiled grammar, or None if the ABNF could not be compiled.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from urnkit.grammar.abnf.find_in_prose import find_abnf, find_abnf_lines
from urnkit.grammar.abnf.findings import MAX_FINDINGS, quote_literal, warning
from urnkit.grammar.abnf.parse_rules import read_abnf
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.matching.compiler import undefined_references, undefined_rule
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.matching.whole_urn_grammars import same_namespace
from urnkit.grammar.rules.definition import Rules
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.urn import Finding, URNSyntaxError

from .check_rules import mismatch
from .examples import ExampleResult, try_example
from .lost_names import prove_not_narrowed
from .proofs import prove_inside_nss
from .syntax_prose import is_fragment, prose_defines, prose_in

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
            findings += [replace(finding, line=line) for finding in _refusal_findings(results)]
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
    return _refusal_findings(_try_examples(examples, matcher, nid, Budget.for_checks()))


def _undefined_findings(abnf: str, prose: str) -> Iterator[Finding]:
    """Report the undefined rules that the prose neither explains nor takes from elsewhere."""
    grammar, _ = read_abnf(abnf)
    if grammar is None:
        return
    explained = []
    for reference in undefined_references(grammar):
        if prose_defines(reference.name, prose):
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


def _try_examples(
    examples: Sequence[str], matcher: Matcher, nid: str, budget: Budget
) -> list[ExampleResult]:
    """Try the well-formed examples of this namespace. The template's linter reports the others."""
    results = []
    try:
        for text in dict.fromkeys(examples):
            budget.check_clock()
            is_prefix = text.endswith(":")
            if _is_in_namespace(text, nid) and not is_prefix:
                # A URN at the end of a sentence may include the full stop, so try it bare as well.
                result = try_example(text, expected=True, matcher=matcher, nid=nid)
                bare_text = text.rstrip(_CLOSING_PUNCTUATION)
                bare = try_example(bare_text, expected=True, matcher=matcher, nid=nid)
                results.append(bare if bare.accepted else result)
    except TooComplex:
        pass  # Time has run out. The examples that were tried so far will do.
    return results


def _is_in_namespace(text: str, nid: str) -> bool:
    try:
        return same_namespace(parse_within_limit(text).nid, nid)
    except URNSyntaxError:
        return False


def _refusal_findings(results: list[ExampleResult]) -> list[Finding]:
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


def _revision_findings(
    previous_text: str, matcher: Matcher, nid: str, budget: Budget
) -> list[Finding]:
    """Return a finding unless the grammar accepts every name that the last version's did."""
    earlier = Matcher(Rules(find_abnf(previous_text)), nid)
    if earlier.language is not None:
        return prove_not_narrowed(earlier, matcher, nid, budget)
    message = (
        "It is not proved that this version accepts every name that the last one did, since that "
        "has no machine-checkable grammar. Compare the two by hand."
    )
    return [warning("abnf-not-proved", message, section="5.1")]
