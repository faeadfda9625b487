"""The Matcher: a namespace's rules, compiled so that they can judge an NSS.

A matcher says whether an NSS conforms, where its parts lie and what its canonical form is. *Spans*
give each part's name, start and end, such as `[("year", 0, 4)]`. *Groups* are the same positions in
the raw form that RE2 returns, which is cheaper when nobody asks for the parts.

Besides the grammar, the rules hold *steps*, such as "isbn number". A step works on one part, or on
the whole NSS if its `part` is None. There are three kinds:

- A validator is a test that a name must pass.
- Advice is a test that gives only a warning.
- A transform is an equivalence rule, such as "lowercase". The matcher's `canonicalizer` applies
  the transforms, which gives the canonical form.

Every check of a URN calls `match`, which says quickly whether the NSS passes everything. Only if it
does not are `fault` and `advice` called, to run the tests again and put the reason into words.
"""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.automata.budget import TooComplex
from urnkit.grammar.automata.expression import ENCODED_NSS, NOTHING, Expression, replace_part
from urnkit.grammar.automata.re2_pattern import Groups, Pattern, Spans
from urnkit.grammar.rules.advice import ADVICE_TESTS, MATCHES
from urnkit.grammar.rules.canonicalizer import Canonicalizer
from urnkit.grammar.rules.check_digits import Flaw
from urnkit.grammar.rules.definition import Rules, Step
from urnkit.grammar.rules.step_notation import MAX_STEPS, Catalogue, step_fault
from urnkit.grammar.rules.transforms import TRANSFORMS
from urnkit.grammar.rules.validators import VALIDATORS
from urnkit.urn import Finding

from .compiler import Language, compile_abnf
from .mismatch_messages import Diagnosis, Fault
from .named_parts import Parts

CACHED_MATCHERS = 512  # about 75 kB each for a grammar like fdc's
# A placeholder in a resolver's address: {part}, or {part:/} to write the part's colons as slashes.
PLACEHOLDER = re.compile(r"\{([^{}]*?)(?::/)?\}")

# Takes a part's text and the step's argument. It returns None, or a Flaw that says what is wrong.
_FindFlaw = Callable[[str, str], Flaw | None]


class _StepTest:
    """A validator or a piece of advice, ready to run."""

    def __init__(self, step: Step, find_flaw: _FindFlaw, message: str = "") -> None:
        self.name = step.name
        self.part = step.part
        self.argument = step.argument
        self.find_flaw = find_flaw
        self.message = message  # the registrant's own wording, which only advice can have

    def failure(self, nss: str, spans: Spans) -> tuple[int, int, Flaw] | None:
        """Return the start, end and flaw of the first occurrence of the part that fails."""
        if self.part is None:
            flaw = self.find_flaw(nss, self.argument)
            return (0, len(nss), flaw) if flaw else None
        for name, start, end in spans:
            if name == self.part and (flaw := self.find_flaw(nss[start:end], self.argument)):
                return start, end, flaw
        return None


class Matcher:
    """A namespace's rules, compiled. Faulty steps are left out, and check_rules reports them.

    Every method takes an NSS that is well formed and normalised as in RFC 8141 §3.1.
    """

    def __init__(self, rules: Rules, nid: str) -> None:
        self.language: Language | None = None  # the compiled grammar, if there is one
        self.findings: list[Finding] = []  # the faults that compiling it found
        has_abnf = bool(rules.abnf.strip())
        if has_abnf:
            self.language, self.findings = compile_abnf(
                rules.abnf, nid, _wanted_parts(rules), _side_rules(rules)
            )
        self.validators = self._runnable(rules.validators, VALIDATORS)
        self.equivalence = self._runnable(rules.equivalence, TRANSFORMS)
        self.canonicalizer = Canonicalizer(self.equivalence)
        # Whether there is ABNF that could not be compiled, and so is not enforced.
        self.skips_grammar = has_abnf and self.language is None
        # Whether a name that passes can be called "conforming". That needs a compiled grammar or,
        # if the rules have no ABNF, at least one validator.
        self.is_decisive = self.language is not None if has_abnf else bool(self.validators)

        self._validator_tests = [
            _StepTest(step, VALIDATORS[step.name].flaw) for step in self.validators
        ]
        self._advice_tests = self._make_advice_tests(rules)
        self.has_advice = bool(self._advice_tests)
        # For `match`, the same tests as plain tuples: one for each RE2 group that a test examines.
        self._tests_by_group: list[tuple[int, _FindFlaw, str]] = []
        for test in (*self._validator_tests, *self._advice_tests):
            # Without a grammar there is only group 0, which is the whole NSS.
            groups = self.language.pattern.groups_of(test.part) if self.language else [0]
            self._tests_by_group += [(group, test.find_flaw, test.argument) for group in groups]
        self._diagnoses: dict[str | None, Diagnosis] = {}  # the cache of `_diagnosis`

    def _runnable(self, steps: tuple[Step, ...], catalogue: Catalogue) -> list[Step]:
        """Return the steps that can run, with each part spelled as the grammar spells it."""
        # This maps the lower-case name of each part to the grammar's spelling of it.
        parts = self.language.parts.usable if self.language else {}
        runnable = []
        for step in steps[:MAX_STEPS]:
            if step_fault(step, catalogue):
                continue
            if step.part is None:
                runnable.append(step)
            elif step.part.lower() in parts:
                runnable.append(step._replace(part=parts[step.part.lower()]))
        return runnable

    def _make_advice_tests(self, rules: Rules) -> list[_StepTest]:
        """Return a test for each piece of advice that can run."""
        tests = []
        for written_step, message in rules.advice[:MAX_STEPS]:
            for step in self._runnable((written_step,), ADVICE_TESTS):  # one step, or none
                if step.name != MATCHES:
                    tests.append(_StepTest(step, ADVICE_TESTS[step.name].flaw, message))
                elif self.language is not None and self.has_rule(step.argument):
                    find_flaw = _matches_rule_test(self.language, step.argument)
                    tests.append(_StepTest(step, find_flaw, message))
        return tests

    def has_rule(self, name: str) -> bool:
        """Return whether "matches" advice can test a part against the ABNF rule of this name."""
        return self.language is not None and name.lower() in self.language.side_rules

    @property
    def expression(self) -> Expression:
        """The grammar as a regular expression. With no grammar, it matches every NSS."""
        return self.language.expression if self.language else ENCODED_NSS

    def spans(self, nss: str) -> Spans | None:
        """Return where the parts lie, or None if the grammar refuses the NSS."""
        return self.language.pattern.spans(nss) if self.language else []

    def match(self, nss: str) -> tuple[Groups | None, bool]:
        """Return the groups of an NSS, and whether it passes every validator and all advice.

        The groups are None if the grammar refuses it.
        """
        groups = self.language.pattern.match(nss) if self.language else [(0, len(nss))]
        if groups is None:
            return None, False
        for group, find_flaw, argument in self._tests_by_group:
            start, end = groups[group]
            # The start is -1 if this name lacks the part.
            if start >= 0 and find_flaw(nss[start:end], argument):
                return groups, False
        return groups, True

    def accepts(self, nss: str) -> bool:
        """Return whether an NSS fits the grammar and passes every validator. Advice is ignored."""
        spans = self.spans(nss)
        if spans is None:
            return False
        for test in self._validator_tests:  # noqa: SIM110 (A loop is faster than `all`.)
            if test.failure(nss, spans):
                return False
        return True

    def fault(self, nss: str, spans: Spans | None) -> Fault | None:
        """Return why an NSS does not conform, or None if it does. `spans` come from `spans()`."""
        if spans is None:
            return self._diagnosis().fault(nss)
        for test in self._validator_tests:
            if failure := test.failure(nss, spans):
                return self._validator_fault(nss, test, *failure)
        return None

    def _validator_fault(
        self, nss: str, test: _StepTest, start: int, end: int, flaw: Flaw
    ) -> Fault:
        """Put into words that the part from `start` to `end` has failed a validator."""
        if test.name == "none-of" and test.part is not None:
            # Take `NSS = "rfc:" 1*DIGIT / word ":" text`, where "none-of" keeps "rfc" out of the
            # part `word`. "rfc:x" then fails that validator, but the real mistake is the "x". So
            # try the grammar without the part, and prefer its fault if that lies after the word.
            fault = self._diagnosis(without=test.part).fault(nss)
            if fault.offset is not None and fault.offset >= end:
                return fault
        subject = f"{test.part or 'The NSS'} {quote_literal(nss[start:end])}"
        return Fault("nss-validator", f"{subject} {flaw.wording}", start + flaw.offset)

    def _diagnosis(self, without: str | None = None) -> Diagnosis:
        """Return a Diagnosis, which explains why names do not match the grammar.

        If `without` names a part, the alternatives that have that part are left out of the grammar.
        """
        if without not in self._diagnoses:
            expression = self.expression
            if without is not None:
                expression = replace_part(expression, without, lambda _: NOTHING)
            self._diagnoses[without] = Diagnosis(expression)
        return self._diagnoses[without]

    def advice(self, nss: str, spans: Spans) -> list[Fault]:
        """Return a warning for each piece of advice that a valid NSS goes against."""
        warnings = []
        for test in self._advice_tests:
            if failure := test.failure(nss, spans):
                start, end, flaw = failure
                subject = f"{test.part or 'The NSS'} {quote_literal(nss[start:end])}"
                wording = test.message or f"{subject} {flaw.wording}"
                warnings.append(Fault("nss-advice", wording, start + flaw.offset))
        return warnings

    def canonical_parts(self, canonical: str) -> dict[str, str]:
        """Return the parts of a canonical NSS, which are the same for all equivalent names."""
        spans = self.spans(canonical)
        # The canonical form may not fit the grammar, as when a required hyphen has been removed.
        if spans is None and self._canonical_pattern is not None:
            spans = self._canonical_pattern.spans(canonical)
        return parts_of(canonical, spans)

    @cached_property
    def _canonical_pattern(self) -> Pattern | None:
        """The grammar, widened so that it also matches canonical forms. None if too complex."""
        from .widening import widened_pattern  # Imported late, since only resolving needs it.

        return widened_pattern(self.expression, self.equivalence)


@lru_cache(CACHED_MATCHERS)
def matcher_for(nid: str, rules: Rules) -> Matcher:
    """Return the cached matcher of registered rules. Drafts build their own, to spare the cache."""
    return Matcher(rules, nid)


def equivalence_key(nid: str, nss: str, matcher: Matcher | None, spans: Spans | None) -> str:
    """Return the text that all equivalent names share. `spans` are the matcher's, for this NSS."""
    canonical = matcher.canonicalizer.canonical(nss, spans) if matcher else nss
    return f"urn:{nid}:{canonical}"


def parts_of(nss: str, spans: Spans | None) -> dict[str, str]:
    """Return the text of each named part. Of one that occurs twice, the first counts."""
    parts: dict[str, str] = {}
    for name, start, end in spans or ():
        if name not in parts:
            parts[name] = nss[start:end]
    return parts


def _wanted_parts(rules: Rules) -> frozenset[str]:
    """Return the lower-case names of the parts that a step or the resolver refers to."""
    names = [step.part for step in (*rules.validators[:MAX_STEPS], *rules.equivalence[:MAX_STEPS])]
    names += [step.part for step, _ in rules.advice[:MAX_STEPS]]
    if rules.resolver:
        names += PLACEHOLDER.findall(rules.resolver.template)[:MAX_STEPS]
    return frozenset(name.lower() for name in names if name) - {"nss"}


def _side_rules(rules: Rules) -> frozenset[str]:
    """Return the lower-case names of the ABNF rules that "matches" advice refers to."""
    steps = (step for step, _ in rules.advice[:MAX_STEPS])
    return frozenset(step.argument.lower() for step in steps if step.name == MATCHES)


def _matches_rule_test(language: Language, rule_name: str) -> _FindFlaw:
    """Return the test for "matches" advice, which says that a part should match an ABNF rule."""
    # This entry in ADVICE_TESTS only supplies the Flaw, so the matching is added here.
    describe_flaw = ADVICE_TESTS[MATCHES].flaw
    try:
        rule = language.side_rules[rule_name.lower()]
        without_captures = Parts(rule, rule_name).keeping(())  # Captures slow a match.
        pattern = Pattern(without_captures)
    except TooComplex:
        return lambda text, _: None  # The rule cannot be compiled, so every text passes.

    def find_flaw(text: str, argument: str) -> Flaw | None:
        return describe_flaw(text, argument) if pattern.match(text) is None else None

    return find_flaw
