"""Write a template as it is sent to IANA: Appendix A alone, with the rules told in Syntax."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from textwrap import indent
from typing import Any

from urnkit.grammar import TRANSFORMS, VALIDATORS, Rules, Step
from urnkit.grammar.abnf.find_in_prose import find_abnf_lines
from urnkit.grammar.abnf.parse_rules import defined_names, known_rules, read_abnf
from urnkit.grammar.abnf.rule_texts import grammars_in, joined, overlaid, rule_texts, with_abnf
from urnkit.grammar.abnf.tokens import tokenize
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import search
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import ENCODED_NSS
from urnkit.grammar.matching.matcher import Matcher

from .formats.line_writer import INDENT
from .lint.check_topics import speaks_of_equivalence
from .lint.mentioned_urns import example_urns
from .plain_prose import without_fences, without_inline_marks
from .template.fields import Template
from .template.text import clean_text
from .wrapping import wrap_prose
from .writing import write_template

COLUMNS = 72
_WIDTH = COLUMNS - len(INDENT)
_MOST_EXAMPLES = 5
_LEAD = "The grammar, in ABNF (RFC 5234):"
_BORROWED = "A rule that is not defined here is that of RFC 5234, RFC 3986 or RFC 8141."
_SPEAKS_OF_CHECKS = re.compile(
    r"check\s*(?:digit|character|sum)|calendar|\bISO\s*(?:3166|8601)|\breserved\b", re.IGNORECASE
)


def write_for_iana(template: Template, rules: Rules | None = None) -> str:
    """Return the fields of Appendix A, wrapped at 72 columns, in a layout that reads back.

    Syntax gains the grammar, and whatever else the rules decide on which the text is silent.
    """
    rules = rules or Rules()
    texts = {
        key: wrap_prose(without_inline_marks(clean_text(text)), _WIDTH, reflows=key != "registrant")
        for key, text in template.texts().items()
    }
    syntax = _with_grammar(texts["syntax"], rules, template.nid.lower())
    additions = (wrap_prose(each, _WIDTH) for each in _unsaid(template, rules))
    texts["syntax"] = "\n\n".join([syntax, *additions])
    # Last of all, since a fence tells the steps above what is no prose.
    texts = {key: without_fences(text) for key, text in texts.items()}
    return write_template(replace(template, **texts))  # type: ignore[arg-type]


def _with_grammar(syntax: str, rules: Rules, nid: str) -> str:
    """Return Syntax with the grammar of the rules in it. All that it had stays."""
    abnf = clean_text(rules.abnf)
    if not abnf or _holds_grammar(syntax, rules, nid):
        return syntax
    note = "\n\n" + wrap_prose(_BORROWED, _WIDTH) if _borrows_rules(abnf) else ""
    own = rule_texts(find_abnf_lines(syntax))
    if _rule_names(abnf) & {rule.key for rule in own}:
        completed = with_abnf(syntax, overlaid(abnf, own))
        if _holds_grammar(completed, rules, nid):
            return completed + note
    return f"{syntax}\n\n{_LEAD}\n\n{indent(abnf, INDENT)}{note}"


def _holds_grammar(syntax: str, rules: Rules, nid: str) -> bool:
    """Return whether the last grammar in a text is that of the rules. Others may be quotations."""
    grammars = grammars_in(syntax)
    return bool(grammars) and _is_equivalent(joined(grammars[-1]), rules, nid)


def _is_equivalent(abnf: str, rules: Rules, nid: str) -> bool:
    """Return whether some ABNF stands alone, and accepts the names that the rules do."""
    grammar = read_abnf(abnf)[0]
    if grammar is not None and grammar == read_abnf(rules.abnf)[0]:
        return True
    ours, theirs = Matcher(rules, nid), Matcher(Rules(abnf, advice=rules.advice), nid)
    if ours.language is None or theirs.language is None:
        return clean_text(rules.abnf).split() == abnf.split()
    budget = Budget.for_checks()
    try:
        for wider, narrower in ((ours, theirs), (theirs, ours)):
            inside = [wider.expression, ENCODED_NSS]
            differences = search(inside, narrower.expression, budget, alphabet.ENCODED)
            if next(differences, None) is not None:
                return False
    except TooComplex:
        return False
    return True


def _rule_names(abnf: str) -> set[str]:
    return defined_names(abnf.split("\n"))


def _borrows_rules(abnf: str) -> bool:
    """Return whether a grammar uses a known rule beyond the core, whose names are in capitals."""
    tokens = (token for line in abnf.split("\n") for token in tokenize(line))
    used = {token.text.lower() for token in tokens if token.kind == "name"} - _rule_names(abnf)
    return any(known_rules()[key].name.islower() for key in used & known_rules().keys())


def _unsaid(template: Template, rules: Rules) -> Iterator[str]:
    """Yield a paragraph on each part of the rules that IANA's readers would otherwise not learn."""
    text = "\n\n".join(template.texts().values())
    if rules.validators and not _SPEAKS_OF_CHECKS.search(text):
        yield "A name must also pass these tests:"
        yield "\n".join(_item(step, VALIDATORS) for step in rules.validators)
    if rules.equivalence and not speaks_of_equivalence(text):
        yield "URN-equivalence is as in Section 3 of RFC 8141, and also:"
        yield "\n".join(_item(step, TRANSFORMS) for step in rules.equivalence)
    if rules.examples and not example_urns(text, template.nid.lower()):
        yield "Examples:"
        yield indent("\n".join(rules.examples[:_MOST_EXAMPLES]), INDENT)


def _item(step: Step, catalogue: Mapping[str, Any]) -> str:
    description = catalogue[step.name].description if step.name in catalogue else step.name
    argument = f" ({step.argument})" if step.argument else ""
    return f"- In {step.part or 'the NSS'}: {description}{argument}."
