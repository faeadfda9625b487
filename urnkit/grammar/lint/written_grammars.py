"""Compile the ABNF in a template's Syntax field, so that it can be compared with the rules.

The *written* grammar is the one in Syntax, and the *enforced* grammar is the one in the rules. An
author often writes out only some ABNF rules in Syntax. The rest are then taken from the enforced
grammar.

A RuleText is one ABNF rule as it was found in the prose. A grammar's *roots* are the ABNF rules
that no other rule uses. Names are matched against one of the roots, the *start* rule.
"""

import re
from dataclasses import dataclass

from urnkit.grammar.abnf.rule_texts import RuleText, grammars_in, joined, overlaid
from urnkit.grammar.abnf.tree import roots
from urnkit.grammar.matching.compiler import Language
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.definition import Rules
from urnkit.urn import has_errors

# The rules that RFC 8141 §2 gives for all URNs, in lower case and without spaces or quotes.
_GENERIC_RULES = (
    "namestring=assigned-name[rq-components][#f-component]",
    "assigned-name=urn:nid:nss",
    "nid=(alphanum)0*30(ldh)(alphanum)",
    "nss=pchar*(pchar//)",
)


@dataclass(frozen=True)
class CompiledGrammar:
    """A grammar whose ABNF could be compiled."""

    abnf: str
    matcher: Matcher  # tests names against the grammar
    language: Language  # `matcher.language`, which has the parsed ABNF and its start rule


def own_grammars(text: str) -> list[list[RuleText]]:
    """Return the grammars in a text, without the rules that it quotes from RFC 8141 §2.

    If the text has no other rules, the quoted ones are returned after all.
    """
    grammars = grammars_in(text)
    own = [[rule for rule in grammar if not _is_generic(rule)] for grammar in grammars]
    return [grammar for grammar in own if grammar] or grammars


def _is_generic(rule: RuleText) -> bool:
    return re.sub(r'[\s"]', "", rule.text.lower()) in _GENERIC_RULES


def compile_written(
    rule_texts: list[RuleText], enforced: CompiledGrammar, rules: Rules, nid: str
) -> CompiledGrammar | None:
    """Compile a written grammar. Return None if it is no grammar of this namespace's names."""
    # First try the written ABNF alone.
    written = _compile(joined(rule_texts), rules, nid)
    if written is None or _has_only_inner_rules(written, enforced):
        # It is incomplete, so take the ABNF rules that it lacks from the enforced grammar.
        written = _compile(overlaid(rules.abnf, rule_texts), rules, nid)
        if written is None or not starts_alike(written, enforced):
            return None
    # If a grammar compiles and still has an error, it describes another namespace's URNs.
    return None if has_errors(written.matcher.findings) else written


def _compile(abnf: str, rules: Rules, nid: str) -> CompiledGrammar | None:
    # "Advice" is a test that only warns, such as that a part has a recommended form. It may use an
    # ABNF rule that nothing else uses. Pass the advice, so that such a rule is not taken for the
    # start rule. Leave out the validators, such as check digits, because Syntax has none.
    matcher = Matcher(Rules(abnf, advice=rules.advice), nid)
    return None if matcher.language is None else CompiledGrammar(abnf, matcher, matcher.language)


def _has_only_inner_rules(written: CompiledGrammar, enforced: CompiledGrammar) -> bool:
    """Return whether Syntax defines only inner rules of the grammar, such as its `number`."""
    # A start rule that is called NSS, or begins with "urn:", says that it describes a whole name.
    if written.language.says_what_it_describes or starts_alike(written, enforced):
        return False
    return any(key in enforced.language.grammar for key in roots(written.language.grammar))


def starts_alike(written: CompiledGrammar, enforced: CompiledGrammar) -> bool:
    """Return whether the two start rules have the same name or the same body."""
    enforced_start = enforced.language.start
    written_start = written.language.start
    has_same_name = enforced_start.name.lower() == written_start.name.lower()
    return has_same_name or enforced_start.body == written_start.body
