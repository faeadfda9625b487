"""The Matcher: a namespace's rules, compiled so that they can judge an NSS.

A matcher says whether an NSS conforms, where its parts lie and what its canonical form is. *Spans*
give each part's name, start and end, such as `[("year", 0, 4)]`. *Groups* are the same positions in
the raw form that RE2 returns, which is cheaper when nobody asks for the parts.

Besides the grammar, the rules hold *steps*, such as "isbn number". A step works on one part, or on
the whole NSS if its `part` is None. There are three kinds:

- A validator is a test that a name must pass.
- Advice is a test that gives only a warning.
- A transform is an equivalence rule, such as "lowercase". The transforms make the canonical form.

Every check and every recorded name passes through here. So `__init__` prepares plain tuples in
advance, and the other methods avoid all the work that they can.
"""

import re
from collections.abc import Callable
from functools import cached_property, lru_cache

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import TooComplex
from urnkit.grammar.automata.expression import (
    ENCODED_NSS,
    NOTHING,
    Expression,
    Symbols,
    one_of,
    repeat,
    replace_part,
    rewrite,
)
from urnkit.grammar.automata.re2_pattern import Groups, Pattern, Spans
from urnkit.grammar.rules.advice import ADVICE_TESTS, MATCHES
from urnkit.grammar.rules.check_digits import Flaw
from urnkit.grammar.rules.definition import Rules, Step
from urnkit.grammar.rules.step_notation import MAX_STEPS, Catalogue, step_fault
from urnkit.grammar.rules.transforms import TRANSFORMS
from urnkit.grammar.rules.validators import VALIDATORS
from urnkit.urn import Finding
from urnkit.urn.syntax import normalize_escapes

from .compiler import Language, compile_abnf
from .mismatch_messages import Diagnosis, Fault
from .named_parts import Parts

CACHED_MATCHERS = 512  # about 75 kB each for a grammar like fdc's
# A placeholder in a resolver's address: {part}, or {part:/} to write the part's colons as slashes.
PLACEHOLDER = re.compile(r"\{([^{}]*?)(?::/)?\}")

# A test takes a part's text and the step's argument. It returns a Flaw if the text fails.
_Test = Callable[[str, str], Flaw | None]
_Change = tuple[Callable[[str, str], str], str]  # a transform's function, and its argument
_Refusal = tuple[int, int, Flaw]  # the start and end of a part that failed a test, and why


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
        # Whether there is ABNF that could not be compiled, and so is not enforced.
        self.skips_grammar = has_abnf and self.language is None
        # Whether a name that passes can be called "conforming". That needs a compiled grammar or,
        # if the rules have no ABNF, at least one validator.
        self.is_decisive = self.language is not None if has_abnf else bool(self.validators)

        # Each distinct transform, for the quick test in `is_plainly_canonical`.
        self._transforms = {(TRANSFORMS[step.name], step.argument) for step in self.equivalence}
        # The transforms in order, for `canonical`: those of each part, and those of the whole NSS.
        self._part_changes: dict[str, list[_Change]] = {}
        self._whole_changes: list[_Change] = []
        for step in self.equivalence:
            change = (TRANSFORMS[step.name].apply, step.argument)
            if step.part is None:
                self._whole_changes.append(change)
            else:
                self._part_changes.setdefault(step.part, []).append(change)

        # Each validator as (part, test, argument, step).
        self._validator_tests = [
            (step.part, VALIDATORS[step.name].flaw, step.argument, step) for step in self.validators
        ]
        # Each piece of advice that can run, as (step, test, message).
        self._advice: list[tuple[Step, _Test, str]] = []
        for written_step, message in rules.advice[:MAX_STEPS]:
            for step in self._runnable((written_step,), ADVICE_TESTS):  # one step, or none
                lacks_its_rule = step.name == MATCHES and not self.has_rule(step.argument)
                if not lacks_its_rule:
                    self._advice.append((step, self._advice_test(step), message))
        self.has_advice = bool(self._advice)
        self._tests_by_group = self._all_tests_by_group()
        self._diagnoses: dict[str | None, Diagnosis] = {}  # the cache of `_diagnosis`

    def _all_tests_by_group(self) -> list[tuple[int, _Test, str]]:
        """Return each validator and piece of advice, once for each RE2 group that it tests."""
        tests = [(part, test, argument) for part, test, argument, _ in self._validator_tests]
        tests += [(step.part, test, step.argument) for step, test, _ in self._advice]
        tests_by_group = []
        for part, test, argument in tests:
            # Without a grammar there is only group 0, which is the whole NSS.
            groups = self.language.pattern.groups_of(part) if self.language else [0]
            tests_by_group += [(group, test, argument) for group in groups]
        return tests_by_group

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
        for group, test, argument in self._tests_by_group:
            start, end = groups[group]
            # The start is -1 if this name lacks the part. A test returns a true value if it fails.
            if start >= 0 and test(nss[start:end], argument):
                return groups, False
        return groups, True

    def accepts(self, nss: str) -> bool:
        """Return whether an NSS fits the grammar and passes every validator. Advice is ignored."""
        spans = self.spans(nss)
        return spans is not None and self._failed_validator(nss, spans) is None

    def fault(self, nss: str, spans: Spans | None) -> Fault | None:
        """Return why an NSS does not conform, or None if it does. `spans` come from `spans()`."""
        if spans is None:
            return self._diagnosis().fault(nss)
        if not self._validator_tests:
            return None
        failure = self._failed_validator(nss, spans)
        if failure is None:
            return None
        step, (start, end, flaw) = failure
        if step.name == "none-of" and step.part is not None:
            # Take `NSS = "rfc:" 1*DIGIT / word ":" text`, where "none-of" keeps "rfc" out of the
            # part `word`. "rfc:x" then fails that validator, but the real mistake is the "x". So
            # try the grammar without the part, and prefer its fault if that lies after the word.
            fault = self._diagnosis(without=step.part).fault(nss)
            if fault.offset is not None and fault.offset >= end:
                return fault
        subject = f"{step.part or 'The NSS'} {quote_literal(nss[start:end])}"
        return Fault("nss-validator", f"{subject} {flaw.wording}", start + flaw.offset)

    def advice(self, nss: str, spans: Spans) -> list[Fault]:
        """Return a warning for each piece of advice that a valid NSS goes against."""
        warnings = []
        for step, test, message in self._advice:
            if refusal := _refusal(nss, spans, step.part, test, step.argument):
                start, end, flaw = refusal
                subject = f"{step.part or 'The NSS'} {quote_literal(nss[start:end])}"
                wording = message or f"{subject} {flaw.wording}"
                warnings.append(Fault("nss-advice", wording, start + flaw.offset))
        return warnings

    def has_rule(self, name: str) -> bool:
        """Return whether advice can match a part against the rule of this name."""
        return self.language is not None and name.lower() in self.language.side_rules

    def is_plainly_canonical(self, nss: str) -> bool:
        """Return True if no equivalence rule could change the NSS, wherever its parts lie.

        This is a shortcut that needs no match against the grammar. False means only "not sure".
        """
        if "%" in nss:
            return False
        # A transform that works `by_character`, such as "lowercase", treats each character alone.
        # If it leaves the whole NSS unchanged, it must leave every part unchanged too.
        for transform, argument in self._transforms:
            if not transform.by_character or transform.apply(nss, argument) != nss:
                return False
        return True

    def canonical(self, nss: str, spans: Spans | None) -> str:
        """Return the NSS after the equivalence rules: inner parts first, the whole NSS last."""
        if spans and self._part_changes:
            nss = self._change_parts(nss, spans)
        for apply, argument in self._whole_changes:
            nss = apply(nss, argument)
        return normalize_escapes(nss) if "%" in nss else nss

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
        expression = self.expression
        try:
            for step in self.equivalence:
                expression = _widened(expression, step)
            return Pattern(expression)
        except TooComplex:
            return None

    def _change_parts(self, nss: str, spans: Spans) -> str:
        """Apply the transforms of each part, the inner parts first.

        A transform may change a part's length, which would shift the spans after it. So the NSS is
        cut into one cell for each character. A changed part goes whole into its first cell, and its
        other cells are emptied: "007" becomes ["7", "", ""]. To save time, the cells are not made
        until some part changes.
        """
        cells: list[str] = []
        for name, start, end in reversed(spans):  # `spans` lists outer parts first.
            if name in self._part_changes and start < end:
                text = before = "".join(cells[start:end]) if cells else nss[start:end]
                for apply, argument in self._part_changes[name]:
                    text = apply(text, argument)
                if text != before:
                    cells = cells or list(nss)
                    cells[start:end] = [text] + [""] * (end - start - 1)
        return "".join(cells) if cells else nss

    def _failed_validator(self, nss: str, spans: Spans) -> tuple[Step, _Refusal] | None:
        for part, test, argument, step in self._validator_tests:
            if refusal := _refusal(nss, spans, part, test, argument):
                return step, refusal
        return None

    def _advice_test(self, step: Step) -> _Test:
        """Return the test for a piece of advice.

        Most tests come straight from ADVICE_TESTS. The exception is "matches", which says that a
        part should also match a given ABNF rule. Its entry in ADVICE_TESTS only supplies the Flaw,
        so the matching is added here.
        """
        test = ADVICE_TESTS[step.name].flaw
        if step.name != MATCHES or self.language is None:
            return test
        try:
            rule = self.language.side_rules[step.argument.lower()]
            without_captures = Parts(rule, step.argument).keeping(())  # Captures slow a match.
            pattern = Pattern(without_captures)
        except TooComplex:
            return lambda text, _: None  # The rule cannot be compiled, so every text passes.
        return lambda text, argument: test(text, argument) if pattern.match(text) is None else None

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

    def _runnable(self, steps: tuple[Step, ...], catalogue: Catalogue) -> list[Step]:
        """Return the steps that can run, with each part spelled as the grammar spells it."""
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


@lru_cache(CACHED_MATCHERS)
def matcher_for(nid: str, rules: Rules) -> Matcher:
    """Return the cached matcher of registered rules. Drafts build their own, to spare the cache."""
    return Matcher(rules, nid)


def equivalence_key(nid: str, nss: str, matcher: Matcher | None, spans: Spans | None) -> str:
    """Return the text that all equivalent names share. `spans` are the matcher's, for this NSS."""
    return f"urn:{nid}:{matcher.canonical(nss, spans) if matcher else nss}"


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


def _refusal(
    nss: str, spans: Spans, part: str | None, test: _Test, argument: str
) -> _Refusal | None:
    """Return the start, end and flaw of the first occurrence of the part that fails the test."""
    if part is None:
        flaw = test(nss, argument)
        return (0, len(nss), flaw) if flaw else None
    for name, start, end in spans:
        if name == part and (flaw := test(nss[start:end], argument)):
            return start, end, flaw
    return None


def _widened(expression: Expression, step: Step) -> Expression:
    """Widen a grammar so that it also matches its names after one transform.

    After "lowercase", a letter may be in either case. After "ignore-characters", those characters
    may be missing.
    """

    def widen(node: Expression) -> Expression:
        # Only a Symbols node changes. It matches one character, from the set `node.first`.
        if not isinstance(node, Symbols):
            return node
        if step.name in ("lowercase", "uppercase"):
            return one_of(alphabet.either_case(node.first))
        dropped = "0" if step.name == "ignore-leading-zeros" else step.argument
        may_vanish = step.name == "ignore-part" or bool(node.first & alphabet.symbols_of(dropped))
        return repeat(node, 0, 1) if may_vanish else node

    if step.part is None:
        return rewrite(expression, widen)
    return replace_part(expression, step.part, lambda part: rewrite(part, widen))
