"""Write a template as the plain text that is sent to IANA.

IANA takes only the fields that RFC 8141 lists in its Appendix A, so there is no section of
machine-readable rules. The grammar, validators and examples from those rules are added to the
Syntax field instead.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from textwrap import indent

from urnkit.grammar import TRANSFORMS, VALIDATORS, Rules, Step
from urnkit.grammar.abnf.definitions import defined_names
from urnkit.grammar.abnf.find_in_prose import find_abnf_lines
from urnkit.grammar.abnf.parse_rules import known_rules, read_abnf
from urnkit.grammar.abnf.rule_texts import grammars_in, joined, overlaid, rule_texts, with_abnf
from urnkit.grammar.abnf.tokens import tokenize
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import ENCODED_NSS
from urnkit.grammar.automata.search import search
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.step_notation import Catalogue

from .formats.line_writer import INDENT
from .lint.check_topics import speaks_of_equivalence
from .lint.mentioned_urns import example_urns
from .plain_prose import without_fences, without_inline_marks
from .template.fields import Template
from .template.text import clean_text
from .wrapping import wrap_prose
from .writing import write_template

COLUMNS = 72
_FIELD_COLUMNS = COLUMNS - len(INDENT)
_MOST_EXAMPLES = 5
_GRAMMAR_INTRODUCTION = "The grammar, in ABNF (RFC 5234):"
_BORROWED_RULES_NOTE = "A rule that is not defined here is that of RFC 5234, RFC 3986 or RFC 8141."
# If the template matches this, we assume that it already describes its validators in words.
_SPEAKS_OF_CHECKS = re.compile(
    r"check\s*(?:digit|character|sum)|calendar|\bISO\s*(?:3166|8601)|\breserved\b", re.IGNORECASE
)


def write_for_iana(template: Template, rules: Rules | None = None) -> str:
    """Return the template's fields, wrapped at 72 columns, in a layout that this package can read.

    The grammar is added to Syntax. So are the validators, equivalence rules and examples, if the
    text does not mention them.
    """
    rules = rules or Rules()
    texts = {}
    for key, text in template.texts().items():
        plain = without_inline_marks(clean_text(text))
        # The registrant's field is an address, whose lines must not be joined.
        texts[key] = wrap_prose(plain, _FIELD_COLUMNS, reflows=key != "registrant")
    syntax = _with_grammar(texts["syntax"], rules, template.nid.lower())
    additions = (
        wrap_prose(paragraph, _FIELD_COLUMNS)
        for paragraph in _paragraphs_on_unstated_rules(template, rules)
    )
    texts["syntax"] = "\n\n".join([syntax, *additions])
    # Code fences are removed last, because the steps above need them to tell code from prose.
    texts = {key: without_fences(text) for key, text in texts.items()}
    return write_template(replace(template, **texts))  # type: ignore[arg-type]


def _with_grammar(syntax: str, rules: Rules, nid: str) -> str:
    """Return the Syntax field with the grammar of the rules added, unless it is there already."""
    abnf = clean_text(rules.abnf)
    if not abnf or _has_same_grammar(syntax, rules, nid):
        return syntax
    note = "\n\n" + wrap_prose(_BORROWED_RULES_NOTE, _FIELD_COLUMNS) if _borrows_rules(abnf) else ""
    abnf_in_syntax = rule_texts(find_abnf_lines(syntax))
    if _rule_names(abnf) & {rule.key for rule in abnf_in_syntax}:
        # Syntax has a part of the grammar. To avoid a second copy, try putting the whole grammar in
        # its place, with the author's own wording for the ABNF rules that Syntax already has.
        completed = with_abnf(syntax, overlaid(abnf, abnf_in_syntax))
        if _has_same_grammar(completed, rules, nid):
            return completed + note
    return f"{syntax}\n\n{_GRAMMAR_INTRODUCTION}\n\n{indent(abnf, INDENT)}{note}"


def _has_same_grammar(syntax: str, rules: Rules, nid: str) -> bool:
    """Return whether the last grammar in Syntax is equivalent to that of the rules.

    Earlier grammars there are ignored, since they may be quoted from other documents.
    """
    grammars = grammars_in(syntax)
    return bool(grammars) and _is_equivalent(joined(grammars[-1]), rules, nid)


def _is_equivalent(abnf: str, rules: Rules, nid: str) -> bool:
    """Return whether some ABNF is complete, and accepts exactly the names that the rules do."""
    grammar, _ = read_abnf(abnf)
    grammar_of_rules, _ = read_abnf(rules.abnf)
    if grammar is not None and grammar == grammar_of_rules:
        return True
    enforced = Matcher(rules, nid)
    # `advice` holds the tests that only warn. Such a test may have an ABNF rule to itself, so it is
    # passed on to keep the matcher from taking that ABNF rule for the start of the grammar.
    written = Matcher(Rules(abnf, advice=rules.advice), nid)
    if enforced.language is None or written.language is None:
        # One of the grammars cannot be compiled, so only their texts can be compared.
        return clean_text(rules.abnf).split() == abnf.split()
    budget = Budget.for_checks()
    try:
        # Look, in each direction, for a name that one accepts and the other refuses.
        for accepting, refusing in ((enforced, written), (written, enforced)):
            must_match = [accepting.expression, ENCODED_NSS]  # It must also be a well-formed NSS.
            differences = search(must_match, refusing.expression, budget, alphabet.ENCODED)
            if next(differences, None) is not None:
                return False
    except TooComplex:
        return False  # Equivalence could not be proved, so do not rely on it.
    return True


def _rule_names(abnf: str) -> set[str]:
    return defined_names(abnf.split("\n"))


def _borrows_rules(abnf: str) -> bool:
    """Return whether a grammar uses a rule of RFC 3986 or RFC 8141, such as "pchar".

    ABNF's core rules, such as DIGIT, do not count. Their names are in capitals.
    """
    tokens = (token for line in abnf.split("\n") for token in tokenize(line))
    used = {token.text.lower() for token in tokens if token.kind == "name"} - _rule_names(abnf)
    standard = known_rules()  # the ABNF rules of the three RFCs, by their names in lower case
    return any(standard[key].name.islower() for key in used & standard.keys())


def _paragraphs_on_unstated_rules(template: Template, rules: Rules) -> Iterator[str]:
    """Yield a paragraph on each part of the rules that IANA's readers would otherwise not learn."""
    text = "\n\n".join(template.texts().values())
    if rules.validators and not _SPEAKS_OF_CHECKS.search(text):
        yield "A name must also pass these tests:"
        yield "\n".join(_list_item(step, VALIDATORS) for step in rules.validators)
    if rules.equivalence and not speaks_of_equivalence(text):
        yield "URN-equivalence is as in Section 3 of RFC 8141, and also:"
        yield "\n".join(_list_item(step, TRANSFORMS) for step in rules.equivalence)
    if rules.examples and not example_urns(text, template.nid.lower()):
        yield "Examples:"
        yield indent("\n".join(rules.examples[:_MOST_EXAMPLES]), INDENT)


def _list_item(step: Step, catalogue: Catalogue) -> str:
    """Describe one validator or equivalence rule, as in `- In number: ISSN check digit.`"""
    description = catalogue[step.name].description if step.name in catalogue else step.name
    argument = f" ({step.argument})" if step.argument else ""
    return f"- In {step.part or 'the NSS'}: {description}{argument}."
