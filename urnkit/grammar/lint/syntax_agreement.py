"""Check that the ABNF in a template's Syntax field accepts the same names as its rules.

People read Syntax, and the registry enforces the rules, so the two must agree. A name that only one
of them accepts is an error. But ABNF in prose can be misread: it may describe only a part of the
NSS, for example. If there is such a doubt, the finding is a warning that names the doubt.

Below, the *written* grammar is the one in Syntax, and the *enforced* grammar is the one in the
rules. Each is a CompiledGrammar, whose `matcher` tests names and whose `language` describes the
ABNF. A grammar's *roots* are the ABNF rules that no other rule uses. Names are matched against one
of the roots, the *start* rule. A grammar of whole URNs may have several start rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.abnf.rule_texts import RuleText
from urnkit.grammar.abnf.tree import Literal, references, roots
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import ENCODED_NSS
from urnkit.grammar.automata.search import search
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.definition import Rules
from urnkit.urn import Finding

from .examples import try_example
from .proofs import OUT_OF_BUDGET, not_proved, same_grammar, spellings
from .sample_names import name_in, well_formed
from .syntax_prose import is_fragment, prose_in, redefined_in_words
from .written_grammars import CompiledGrammar, compile_written, own_grammars, starts_alike

_MOST_GRAMMARS = 5
# Completes the message "It is not proved that …".
_CLAIM = "the grammar in Syntax accepts the same names as the rules"


@dataclass(frozen=True, slots=True)
class Disagreement:
    """A finding, and the ABNF that the rules would have if they followed Syntax."""

    finding: Finding
    abnf: str


def compare_syntax(
    text: str, rules: Rules, nid: str, examples: Sequence[str] = ()
) -> Disagreement | None:
    """Return how a Syntax field departs from the rules, if both have a checkable grammar.

    `examples` are the URNs that the template shows, and `nid` is in lower case.
    """
    grammars = own_grammars(text) if rules.abnf.strip() else []
    if not grammars:
        return None
    matcher = Matcher(rules, nid)
    budget = Budget.for_checks()
    if matcher.language is None:  # The rules' own ABNF does not compile.
        return None
    enforced = CompiledGrammar(rules.abnf, matcher, matcher.language)
    comparer = _Comparer(rules, enforced, nid, prose_in(text), examples)
    first_warning = None
    # Syntax may hold several grammars. Report the first error, or else the first warning.
    for rule_texts in grammars[:_MOST_GRAMMARS]:
        found = comparer.compare(rule_texts, budget.renewed())
        if found and found.finding.is_error:
            return found
        if first_warning is None:
            first_warning = found
    return first_warning


@dataclass(frozen=True)
class _Comparer:
    """Compares each grammar that is written in Syntax with the enforced one."""

    rules: Rules
    enforced: CompiledGrammar
    nid: str
    prose: str  # the Syntax field without its ABNF
    examples: Sequence[str]  # the URNs that the template shows

    def compare(self, rule_texts: list[RuleText], budget: Budget) -> Disagreement | None:
        """Return how a written grammar disagrees, or None if there is nothing to report."""
        written = compile_written(rule_texts, self.enforced, self.rules, self.nid)
        if written is None:
            return None
        finding = self._judge(written, budget)
        if finding is None:
            return None
        return Disagreement(replace(finding, field="syntax", line=rule_texts[0].line), written.abnf)

    def _judge(self, written: CompiledGrammar, budget: Budget) -> Finding | None:
        """Return a finding, unless the written grammar agrees or is just a piece of the NSS."""
        if same_grammar(written.matcher, self.enforced.matcher):
            return None
        is_whole = self._is_whole(written)
        # Skip a grammar that evidently describes only a piece of the NSS. If it is unclear how much
        # the grammar describes, compare anyway, and report the doubt.
        if not is_whole and is_fragment(written.language, self.prose):
            return None
        doubt = self._doubt(written, is_whole)
        try:
            return self._search_for_difference(written, doubt, budget)
        except TooComplex:
            return not_proved(_CLAIM, OUT_OF_BUDGET, "6.4.2")

    def _is_whole(self, written: CompiledGrammar) -> bool:
        """Return whether the written grammar certainly describes a whole name, not just a piece."""
        if written.language.says_what_it_describes:  # It is called NSS, or begins with "urn:".
            return True
        if starts_alike(written, self.enforced):
            return True
        # Otherwise the grammar is whole if it has a single root, and accepts the example URNs.
        urns = self.examples or self.rules.examples
        if not urns or len(roots(written.language.grammar)) > 1:
            return False
        return all(try_example(urn, True, written.matcher, self.nid).accepted for urn in urns[:20])

    def _doubt(self, written: CompiledGrammar, is_whole: bool) -> str:
        """Return why the written grammar may have been misread and how to mend it, or ""."""
        start_rule = written.language.start
        start = quote_literal(start_rule.name)
        enforced_start = self.enforced.language.start.name
        if not is_whole:
            return f"{start} may be only a part of the NSS. If it is the whole, call it NSS"
        uses_nss = any(each.name.lower() == "nss" for each in references(start_rule.body))
        if uses_nss and "nss" not in written.language.grammar:
            return "Syntax does not define “NSS”. Define it in ABNF"
        if isinstance(start_rule.body, Literal):
            return f"{start} is one fixed string, and may be an example. If so, give it as a URN"
        # Syntax may give the enforced start rule `NSS`, and add `kew = "urn:x:kew:" 1*DIGIT` for
        # some of the names. Both are roots, but only `kew` is in `starts`, the lower-case names of
        # the start rules, because a root that begins with "urn:" is preferred.
        key = enforced_start.lower()
        if key in roots(written.language.grammar) and key not in written.language.starts:
            return (
                f"both {start} and {quote_literal(enforced_start)} describe whole names. "
                f"If {start} is for only some of them, say that in words"
            )
        if name := redefined_in_words(written.language, self.prose):
            return f"only the prose says what {quote_literal(name)} is. Define it in ABNF"
        return ""

    def _search_for_difference(
        self, written: CompiledGrammar, doubt: str, budget: Budget
    ) -> Finding | None:
        """Return a finding with a name that only one side accepts, or None if they agree."""
        grammars_differ = False
        by_rules, by_syntax = self.enforced.matcher, written.matcher
        for wider, narrower in ((by_rules, by_syntax), (by_syntax, by_rules)):
            # Search for a well-formed NSS that `wider` accepts and `narrower` refuses. Each result
            # is a "path", which stands for many similar names, and `spellings` picks some of them.
            inside = [wider.expression, ENCODED_NSS]
            paths = search(inside, narrower.expression, budget, alphabet.ENCODED)
            first = next(paths, None)
            if first is None:
                continue
            grammars_differ = True
            # The search ignores validators. If one of them refuses the name anyway, the two sides
            # agree on that name, so each name is checked in full.
            for nss in well_formed(spellings(chain([first], paths), tries=100), budget):
                if wider.accepts(nss) and not narrower.accepts(nss):
                    name = name_in(self.nid, written.language.nid, nss)
                    return _difference_finding(
                        name, syntax_accepts_it=wider is by_syntax, doubt=doubt
                    )
        if not grammars_differ:
            return None
        reason = "the grammars differ, though a validator refused each name that was tried"
        return not_proved(_CLAIM, reason, "6.4.2")


def _difference_finding(name: str, syntax_accepts_it: bool, doubt: str) -> Finding:
    shown = quote_literal(name, 200)
    if syntax_accepts_it:
        difference = f"The grammar in Syntax accepts {shown}, but the rules refuse it."
    else:
        difference = f"The rules accept {shown}, but the grammar in Syntax refuses it."
    if not doubt:
        message = (
            f"{difference} People read Syntax and the registry enforces the rules, so give both "
            "the same grammar."
        )
        return Finding("syntax-disagrees", "error", "syntax", message, "6.4.2", example=name)
    message = f"It is not proved that {_CLAIM}, since {doubt}. As it was read: {difference}"
    return Finding("abnf-not-proved", "warning", "syntax", message, "6.4.2", example=name)
