"""Check that a namespace's grammar agrees with what its template says in words.

For example, the prose may say that letter case matters while the grammar ignores it. The checks
themselves are in urnkit.grammar.lint, and cover letter case, leading zeros, and rules that a
standard already defines.

A template can have two grammars: the one in its machine-readable rules, and any ABNF in its Syntax
field. This module runs the checks on both.
"""

from collections.abc import Iterator
from dataclasses import replace

from urnkit.grammar import Rules
from urnkit.grammar.abnf.find_in_prose import find_abnf_lines
from urnkit.grammar.abnf.parse_rules import read_abnf
from urnkit.grammar.abnf.tokens import split_lines
from urnkit.grammar.lint.described_grammar import DescribedGrammar, Sentence, sentences_in
from urnkit.grammar.lint.leading_zeros import check_leading_zeros
from urnkit.grammar.lint.letter_case import check_case
from urnkit.grammar.lint.standard_rules import check_standard_rules
from urnkit.registration.template.fields import Template
from urnkit.urn import Finding, limits

# The fields, besides Syntax, that describe the names. The rest describe the registrant, other
# documents or an earlier version.
_ABOUT_THE_NAMES = (
    "purpose",
    "assignment",
    "security_and_privacy",
    "interoperability",
    "resolution",
    "additional_information",
)


def check_grammar(template: Template, nid: str, rules: Rules) -> Iterator[Finding]:
    """Yield the findings on both grammars. A finding that applies to both is given only once."""
    syntax = template.syntax[: limits.FIELD_LENGTH]
    abnf_lines = find_abnf_lines(syntax)  # (line number, text) for each line of ABNF in Syntax
    if not (abnf_lines or rules.abnf):
        return
    sentences = list(_sentences(template, syntax, {number for number, _ in abnf_lines}))

    findings_on_rules = list(_run_checks(rules.abnf, sentences, rules, nid))
    yield from findings_on_rules

    already_reported = {finding.message for finding in findings_on_rules}
    abnf_in_syntax = "\n".join(line for _, line in abnf_lines)
    for finding in _run_checks(abnf_in_syntax, sentences, rules, nid):
        if finding.message not in already_reported:
            # The finding's line number counts only the ABNF. Convert it to a line of the field.
            line_in_field, _ = abnf_lines[(finding.line or 1) - 1]
            yield replace(finding, field="syntax", line=line_in_field)


def _run_checks(abnf: str, sentences: list[Sentence], rules: Rules, nid: str) -> Iterator[Finding]:
    """Run the checks on one grammar. ABNF that cannot be parsed is reported by other checks."""
    grammar, _ = read_abnf(abnf)
    if grammar is None:
        return
    described = DescribedGrammar(grammar, abnf, sentences, rules.equivalence)
    yield from check_case(described, nid)
    yield from check_leading_zeros(described)
    yield from check_standard_rules(described)


def _sentences(template: Template, syntax: str, grammar_lines: set[int]) -> Iterator[Sentence]:
    """Yield the sentences that describe the names, leaving out the lines of ABNF in Syntax."""
    numbered = enumerate(split_lines(syntax), 1)
    prose = "\n".join("" if number in grammar_lines else line for number, line in numbered)
    yield from (Sentence(text, in_syntax=True) for text in sentences_in(prose))
    texts = template.texts()
    for field in _ABOUT_THE_NAMES:
        for text in sentences_in(texts[field][: limits.FIELD_LENGTH]):
            yield Sentence(text, in_syntax=False)
