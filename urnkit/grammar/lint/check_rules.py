"""Check the machine-readable rules of a request, and return everything that is wrong with them.

The checks cover the ABNF, each validator, transform and piece of advice, the resolver and the
examples. For a revision, they also look for names and equivalences that the new version would lose.

A *step* is one line of validators, transforms or advice, such as "isbn number". Its *part* is the
ABNF rule whose text it works on, here `number`.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from urnkit.grammar.abnf.findings import MAX_FINDINGS, error, quote_literal, warning
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.matching.matcher import PLACEHOLDER, Matcher
from urnkit.grammar.rules.advice import ADVICE_TESTS, MATCHES, MAX_MESSAGE_LENGTH
from urnkit.grammar.rules.definition import Resolver, Rules, Step
from urnkit.grammar.rules.step_notation import MAX_STEPS, Catalogue, step_fault
from urnkit.grammar.rules.transforms import TRANSFORMS
from urnkit.grammar.rules.validators import VALIDATORS
from urnkit.grammar.verdicts.resolution import (
    WHOLE_NAME_PLACEHOLDERS,
    name_chooses_host,
    template_fault,
)
from urnkit.urn import Finding, has_errors

from .examples import ExampleResult, example_results
from .lost_equivalence import check_equivalence_kept
from .lost_names import prove_not_narrowed
from .proofs import prove_inside_nss

# The codes of the findings that suggest that the text is not ABNF at all.
NOT_ABNF = ("abnf-syntax", "abnf-undefined-rule")
_BUILDER_HINT = (
    "The form’s rules builder can write the ABNF for you, from a pattern or example names."
)


def check_rules(rules: Rules, nid: str, *, previous: Rules | None = None) -> list[Finding]:
    """Return every finding about these rules.

    `previous` holds the rules of the last version. It is None for a new namespace, and an empty
    `Rules()` if the last version had no rules.
    """
    budget = Budget.for_checks()  # It limits the work, and raises TooComplex when it is used up.
    nid = nid.lower()
    matcher = Matcher(rules, nid)
    findings = _with_builder_hint(matcher.findings[:MAX_FINDINGS])
    findings += _step_findings(rules.validators, "validators", VALIDATORS, matcher)
    findings += _step_findings(rules.equivalence, "equivalence", TRANSFORMS, matcher)
    findings += _advice_findings(rules, matcher)
    # Skip the built-in resolver of urn:fdc. It takes its host from the name, which the check would
    # refuse.
    if rules.resolver is not None and not name_chooses_host(nid, rules):
        findings += _resolver_findings(rules.resolver, matcher)
    findings += _example_findings(rules, matcher, nid, budget)
    if matcher.language is not None:  # There is a grammar, and it compiled.
        findings += prove_inside_nss(matcher.language, nid, budget.renewed())
    if previous is not None:
        previous_matcher = Matcher(previous, nid)
        findings += prove_not_narrowed(previous_matcher, matcher, nid, budget.renewed())
        is_unchanged = (previous.abnf, previous.equivalence) == (rules.abnf, rules.equivalence)
        if not (is_unchanged or has_errors(findings)):
            examples = (*previous.examples, *rules.examples)
            findings += check_equivalence_kept(
                previous_matcher, matcher, nid, examples, budget.renewed()
            )
    return findings


def _with_builder_hint(findings: list[Finding]) -> list[Finding]:
    """Add a hint about the rules builder to the first finding that says the text is not ABNF.

    One hint is enough: a pattern, a regular expression or prose gives many such findings.
    """
    for index, finding in enumerate(findings):
        if finding.code in NOT_ABNF:
            findings[index] = replace(finding, message=f"{finding.message} {_BUILDER_HINT}")
            break
    return findings


def _step_findings(
    steps: tuple[Step, ...], field: str, catalogue: Catalogue, matcher: Matcher
) -> Iterator[Finding]:
    """Yield the errors in one field's steps. `catalogue` holds the steps that the field allows."""
    if len(steps) > MAX_STEPS:
        yield error("step-invalid", f"Give at most {MAX_STEPS} lines here.", field=field)
    for line, step in enumerate(steps[:MAX_STEPS], 1):
        if fault := step_fault(step, catalogue):
            yield error("step-invalid", fault, field=field, line=line)
        elif step.part is not None and (fault := _part_fault(step.part, matcher)):
            yield error("part-unknown", fault, field=field, line=line)


def _advice_findings(rules: Rules, matcher: Matcher) -> Iterator[Finding]:
    steps = tuple(step for step, _ in rules.advice)
    yield from _step_findings(steps, "advice", ADVICE_TESTS, matcher)
    for line, (step, message) in enumerate(rules.advice[:MAX_STEPS], 1):
        if len(message) > MAX_MESSAGE_LENGTH or not message.isprintable():
            fault = f"Keep the message to one line of at most {MAX_MESSAGE_LENGTH} characters."
            yield error("step-invalid", fault, field="advice", line=line)
        # Only "matches" advice names an ABNF rule in its argument. That rule must exist.
        if step.name != MATCHES or not step.argument:
            continue
        if not matcher.has_rule(step.argument) and not has_errors(matcher.findings):
            fault = (
                f"No machine-checkable rule is called {quote_literal(step.argument)}. Define it in "
                "the ABNF."
            )
            yield error("part-unknown", fault, field="advice", line=line)


def _resolver_findings(resolver: Resolver, matcher: Matcher) -> Iterator[Finding]:
    if fault := template_fault(resolver):
        yield error("resolver-unsafe", fault, field="resolver", section="6.4.6")
        return
    placeholders = PLACEHOLDER.findall(resolver.template)
    if resolver.kind == "url" and not placeholders:
        message = (
            "The address has no placeholder, so every name would resolve to the same page. Put "
            "{NSS}, {URN} or a part’s name in braces where the name belongs."
        )
        yield warning("resolver-no-placeholder", message, field="resolver", section="6.4.6")
    if len(placeholders) > MAX_STEPS:
        message = f"Use at most {MAX_STEPS} placeholders."
        yield error("resolver-unsafe", message, field="resolver", section="6.4.6")
    for placeholder in islice(dict.fromkeys(placeholders), MAX_STEPS):
        if placeholder.lower() in WHOLE_NAME_PLACEHOLDERS:  # {NSS} and {URN} are always allowed.
            continue
        if fault := _part_fault(placeholder, matcher):
            yield error("part-unknown", fault, field="resolver", section="6.4.6")


def _part_fault(name: str, matcher: Matcher) -> str | None:
    """Return why a step or a resolver cannot use the part with this name, or None if it can."""
    if matcher.language is None:
        if has_errors(matcher.findings):
            return None  # nothing can be said until the grammar is mended
        return (
            f"The part {quote_literal(name)} needs a machine-checkable grammar. Give one, or use "
            "NSS."
        )
    parts = matcher.language.parts
    if name.lower() in parts.usable:
        return None
    if name.lower() in parts.repeating:
        return (
            f"{quote_literal(name)} repeats within a name. Use a rule that spans the whole "
            "repetition."
        )
    choices = ", ".join(["NSS", *(part[:40] for part in parts.outline())])
    return (
        f"The NSS has no part {quote_literal(name)}. Use the name of one of its rules: {choices}."
    )


def _example_findings(rules: Rules, matcher: Matcher, nid: str, budget: Budget) -> list[Finding]:
    findings: list[Finding] = []
    try:
        for result in example_results(rules, matcher, nid, budget):
            # If the grammar did not compile, we cannot know whether it would refuse a
            # counterexample, so an accepted counterexample is not reported.
            is_undecided = matcher.skips_grammar and not result.expected
            if result.accepted != result.expected and not is_undecided:
                findings.append(mismatch(result))
            if len(findings) == MAX_FINDINGS:
                break
    except TooComplex:
        message = "It is not proved that every example is right: there was no time to try them all."
        findings.append(warning("abnf-not-proved", message, field="examples"))
    return findings


def mismatch(result: ExampleResult) -> Finding:
    """Return the error for an example that was refused, or a counterexample that was accepted."""
    name = quote_literal(result.text, 200)
    if result.expected:  # The rules should have accepted it.
        field = "examples"
        place = "" if result.position is None else f" at character {result.position + 1}"
        message = f"The example {name} fails{place}. {result.cause} Correct it, or the rules."
    else:
        field = "counterexamples"
        message = f"The rules accept the counterexample {name}. Correct it, or tighten the rules."
    example = result.text if result.text.isprintable() else None
    return Finding(
        "example-mismatch", "error", field, message, "6.4.2", result.position, example=example
    )
