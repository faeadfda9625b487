"""Try a request's examples and counterexamples against its rules.

The rules must accept each example and refuse each counterexample. The forms show the results, and
`check_rules` turns the wrong ones into errors.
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


@dataclass(frozen=True)
class _DraftNamespace(RegisteredNamespace):
    """A namespace that uses the given matcher, so that a draft's rules do not fill the cache."""

    compiled: Matcher | None = field(default=None, compare=False)

    @property
    def matcher(self) -> Matcher | None:
        return self.compiled


def try_examples(rules: Rules, nid: str) -> list[ExampleResult]:
    """Try the examples, then the counterexamples, unless the grammar cannot be compiled."""
    budget = Budget.for_checks()
    matcher = Matcher(rules, nid.lower())
    results: list[ExampleResult] = []
    if not matcher.skips_grammar:
        with suppress(TooComplex):  # check_rules reports that the rest were not tried
            for result in each_example(rules, matcher, nid.lower(), budget):
                if rules.resolver and result.expected and result.accepted:
                    result = _with_address(result, rules, matcher, nid)
                results.append(result)
    return results


def _with_address(result: ExampleResult, rules: Rules, matcher: Matcher, nid: str) -> ExampleResult:
    """Add the address that an example resolves to, or the reason why it has none."""
    is_whole = result.text[:4].lower() == "urn:"
    # `resolve` needs a whole URN in a registered namespace. So complete an NSS to a URN, using the
    # NID "example" if the draft has none yet, and pass the draft as the only registered namespace.
    name = result.text if is_whole else f"urn:{nid or 'example'}:{result.text}"
    nid = name.split(":")[1].lower()
    try:
        found = resolve(name, {nid: _DraftNamespace(nid, rules=rules, compiled=matcher)})
    except Unresolvable as fault:
        if rules.resolver and template_fault(rules.resolver):
            return replace(result, no_address="The resolver cannot be used.")
        return replace(result, no_address=fault.message)
    return replace(result, address=found.url)


def each_example(
    rules: Rules, matcher: Matcher, nid: str, budget: Budget
) -> Iterator[ExampleResult]:
    """Yield each example's result, then each counterexample's. Raise TooComplex if time is up."""
    for expected, texts in ((True, rules.examples), (False, rules.counterexamples)):
        for text in texts:
            budget.check_clock()
            yield try_example(text, expected, matcher, nid)


def try_example(text: str, expected: bool, matcher: Matcher, nid: str) -> ExampleResult:
    """Try one example, which is a whole URN or an NSS alone."""
    # The parser needs a whole URN, so an NSS gets a dummy prefix. Positions must not count it.
    added_prefix = "" if text[:4].lower() == "urn:" else "urn:xx:"
    try:
        urn = parse_within_limit(added_prefix + text)
    except URNSyntaxError as fault:
        return ExampleResult(text, expected, False, fault.cause, fault.position - len(added_prefix))
    if not added_prefix and not same_namespace(urn.nid, nid):
        cause = f"It lies in the namespace “{urn.nid}”, not “{nid}”."
        return ExampleResult(text, expected, False, cause, len("urn:"))
    broken = matcher.fault(urn.nss, matcher.spans(urn.nss))
    if broken is None:
        return ExampleResult(text, expected, True)
    start = len(f"urn:{urn.nid}:") - len(added_prefix)
    position = None if broken.offset is None else start + broken.offset
    return ExampleResult(text, expected, False, broken.message, position)
