"""Try a request's examples and counterexamples against its rules.

The rules must accept each example and refuse each counterexample. The forms show the results, and
`check_rules` turns the wrong ones into errors.

`try_example` tries one text with a Matcher, which is the compiled form of the rules.
`example_results` does that for all of them. `try_examples` serves the forms: it compiles the rules,
and adds the URL that each example resolves to.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.matching.whole_urn_grammars import same_namespace
from urnkit.grammar.rules.definition import Rules
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.grammar.verdicts.registered_namespace import RegisteredNamespace
from urnkit.grammar.verdicts.resolution import Unresolvable, resolve, template_fault
from urnkit.urn import URNSyntaxError


@dataclass(frozen=True, slots=True)
class ExampleResult:
    """The result of trying one example or counterexample.

    - `expected` is True for an example, and False for a counterexample.
    - `cause` says why the rules refused it, and `position` says where in `text`, if that is known.
    - `address` is the URL that an accepted example resolves to, if the rules have a resolver.
    - `no_address` is the reason why the resolver gave no URL.
    """

    text: str
    expected: bool
    accepted: bool
    cause: str = ""
    position: int | None = None
    address: str = ""
    no_address: str = ""


def example_nss(example: str) -> str:
    """Return an example without "urn:" and the NID. It may be a whole URN, or only an NSS."""
    if example[:4].lower() == "urn:":
        return example.split(":", 2)[-1]
    return example


def example_urn(example: str, nid: str) -> str:
    """Return an example as a whole URN. One that is only an NSS gets "urn:" and this NID."""
    if example[:4].lower() == "urn:":
        return example
    return f"urn:{nid}:{example}"


def try_example(text: str, expected: bool, matcher: Matcher, nid: str) -> ExampleResult:
    """Try one example, which is a whole URN or an NSS alone."""
    # The parser needs a whole URN, so an NSS gets a dummy prefix. Positions must not count it.
    added_prefix = "" if text[:4].lower() == "urn:" else "urn:xx:"
    try:
        urn = parse_within_limit(added_prefix + text)
    except URNSyntaxError as error:
        return _refused(text, expected, error.cause, error.position - len(added_prefix))
    if not added_prefix and not same_namespace(urn.nid, nid):
        cause = f"It lies in the namespace “{urn.nid}”, not “{nid}”."
        return _refused(text, expected, cause, len("urn:"))
    fault = matcher.fault(urn.nss, matcher.spans(urn.nss))
    if fault is None:
        return ExampleResult(text, expected, accepted=True)
    nss_start = len(f"urn:{urn.nid}:") - len(added_prefix)
    position = None if fault.offset is None else nss_start + fault.offset
    return _refused(text, expected, fault.message, position)


def _refused(text: str, expected: bool, cause: str, position: int | None) -> ExampleResult:
    return ExampleResult(text, expected, accepted=False, cause=cause, position=position)


def example_results(
    rules: Rules, matcher: Matcher, nid: str, budget: Budget
) -> Iterator[ExampleResult]:
    """Yield each example's result, then each counterexample's. Raise TooComplex if time is up."""
    for expected, texts in ((True, rules.examples), (False, rules.counterexamples)):
        for text in texts:
            budget.check_clock()
            yield try_example(text, expected, matcher, nid)


def try_examples(rules: Rules, nid: str) -> list[ExampleResult]:
    """Return all the results with their URLs, or no results if the grammar cannot be compiled."""
    budget = Budget.for_checks()
    matcher = Matcher(rules, nid.lower())
    results: list[ExampleResult] = []
    if not matcher.skips_grammar:
        # If time runs out, return the results so far. `check_rules` reports the untried ones.
        with suppress(TooComplex):
            for result in example_results(rules, matcher, nid.lower(), budget):
                if rules.resolver and result.expected and result.accepted:
                    result = _with_address(result, rules, matcher, nid)
                results.append(result)
    return results


@dataclass(frozen=True)
class _DraftNamespace(RegisteredNamespace):
    """A namespace with its own matcher, so that a draft stays out of the cache of matchers."""

    compiled: Matcher | None = field(default=None, compare=False)

    @property
    def matcher(self) -> Matcher | None:
        return self.compiled


def _with_address(result: ExampleResult, rules: Rules, matcher: Matcher, nid: str) -> ExampleResult:
    """Add the address that an example resolves to, or the reason why it has none."""
    # `resolve` needs a whole URN in a registered namespace. So complete an NSS to a URN, using the
    # NID "example" if the draft has none yet, and pass the draft as the only registered namespace.
    name = example_urn(result.text, nid or "example")
    nid_in_name = name.split(":")[1].lower()
    namespace = _DraftNamespace(nid_in_name, rules=rules, compiled=matcher)
    try:
        found = resolve(name, {nid_in_name: namespace})
    except Unresolvable as error:
        if rules.resolver and template_fault(rules.resolver):
            return replace(result, no_address="The resolver cannot be used.")
        return replace(result, no_address=error.message)
    return replace(result, address=found.url)
