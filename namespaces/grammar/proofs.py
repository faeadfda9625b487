"""The two proofs: a grammar stays inside §2, and a revision keeps every earlier name (§5.1)."""

from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from random import Random

from namespaces.urn import Finding, URNSyntaxError, parse
from namespaces.urn.limits import GRAMMAR_SECONDS

from . import alphabet
from .automaton import search
from .budget import Budget, TooComplex
from .compiler import Language
from .expression import (
    ENCODED_NSS,
    NOTHING,
    WRITTEN_NSS,
    Expression,
    Part,
    Symbols,
    replace_part,
    sequence,
)
from .matcher import Matcher
from .reports import error, quoted, warning
from .rules import Step
from .samples import draws, name_in, well_formed

_EDGES = 1 << alphabet.OPEN | 1 << alphabet.CLOSE
_PATHS_TRIED = 20
_SPELLINGS_TRIED = 400
_OUT_OF_BUDGET = (
    f"the proof passed its limit of {GRAMMAR_SECONDS:g} s of work. Smaller repeat counts and "
    "alternatives that start differently make it shorter"
)


def prove_inside_nss(
    matcher: Matcher, language: Language, nid: str, budget: Budget
) -> list[Finding]:
    """Nothing if the grammar admits some NSS, and no string that is not one."""
    expression, line = language.expression, language.start.line
    try:
        path = next(search([expression], WRITTEN_NSS, budget, alphabet.PLAIN), None)
        is_empty = expression is NOTHING or (
            path is not None
            and _is_empty([expression, WRITTEN_NSS], NOTHING, budget, alphabet.PLAIN)
        )
    except TooComplex:
        return [_not_proved("the grammar stays inside the syntax of an NSS", _OUT_OF_BUDGET, "2")]
    findings = []
    if path is not None:
        nss = _spell(path, language.non_ascii)
        example = name_in(nid, matcher, nss)
        message = f"The grammar admits {quoted(example, 200)}, which §2 forbids. {_objection(nss)}"
        findings.append(
            warning("abnf-outside-nss", message, section="2", line=line, example=example)
        )
    if is_empty:
        message = f"No URN can match {quoted(language.start.name)}. Give it a form that §2 allows."
        findings.append(error("abnf-empty", message, line=line))
    return findings


def prove_not_narrowed(old: Matcher, new: Matcher, nid: str, budget: Budget) -> list[Finding]:
    """Nothing if `new` accepts every name that `old` does."""
    claim = "this version accepts every name that the last one did"
    try:
        paths = _lost_by_grammar(old, new, budget)
        first = next(paths, None)
        if first is not None:
            candidates = _spellings(chain([first], paths))
        elif all(_carries_over(step, old, new, budget) for step in new.validators):
            return []
        else:
            shared = [old.expression, new.expression, ENCODED_NSS]
            candidates = _spellings(search(shared, NOTHING, budget, alphabet.ENCODED), tries=10)
        # Validators are not regular, so a candidate counts only once both versions have judged it.
        for nss in well_formed(chain(candidates, draws(old.expression, budget)), budget):
            if old.accepts(nss) and not new.accepts(nss):
                return [_narrowed(new, nid, nss)]
    except TooComplex:
        return [_not_proved(claim, _OUT_OF_BUDGET, "5.1")]
    reason = "the answer depends on a validator. No lost name was found, but check by hand"
    return [_not_proved(claim, reason, "5.1")]


def _lost_by_grammar(old: Matcher, new: Matcher, budget: Budget) -> Iterator[list[int]]:
    if new.language is None or _same_grammar(old, new):
        return iter(())
    return search([old.expression, ENCODED_NSS], new.expression, budget, alphabet.ENCODED)


def _same_grammar(old: Matcher, new: Matcher) -> bool:
    """Then no proof is needed, however hard it would be."""
    if old.language is None or new.language is None:
        return False
    return list(old.language.grammar.values()) == list(new.language.grammar.values())


def _carries_over(step: Step, old: Matcher, new: Matcher, budget: Budget) -> bool:
    """Whether the last version ran this validator too, and on the same piece of each name."""
    if step in old.validators and _same_grammar(old, new):
        return True
    for earlier in old.validators:
        if (earlier.name, earlier.arguments) != (step.name, step.arguments):
            continue
        if earlier.part is None or step.part is None:
            if earlier.part == step.part:
                return True
        elif _is_empty(
            [_edged(old, earlier.part)], _edged(new, step.part), budget, alphabet.ENCODED | _EDGES
        ):
            return True
    return False


def _edged(matcher: Matcher, name: str) -> Expression:
    def edge(part: Part) -> Expression:
        return sequence(Symbols(1 << alphabet.OPEN), part, Symbols(1 << alphabet.CLOSE))

    return replace_part(matcher.expression, name, edge)


def _is_empty(inside: list[Expression], outside: Expression, budget: Budget, universe: int) -> bool:
    return next(search(inside, outside, budget, universe), None) is None


def _spell(path: list[int], non_ascii: str = "") -> str:
    return alphabet.decode((alphabet.members(symbols)[0] for symbols in path), non_ascii)


def _spellings(paths: Iterator[list[int]], tries: int = _SPELLINGS_TRIED) -> Iterator[str]:
    """Each path in its plainest spelling, then in others, one of which may pass a check digit."""
    random = Random(8141)
    members = cache(alphabet.members)
    for path in islice(paths, _PATHS_TRIED):
        yield _spell(path)
        for _ in range(tries):
            yield alphabet.decode(random.choice(members(symbols)) for symbols in path)


def _objection(nss: str) -> str:
    try:
        parse(f"urn:xx:{nss}")
    except URNSyntaxError as fault:
        return fault.cause
    return "“?” and “#” end an NSS. Within it, write them as %3F and %23."


def _narrowed(new: Matcher, nid: str, nss: str) -> Finding:
    example = name_in(nid, new, nss)
    message = (
        f"The last version accepted {quoted(example, 200)}, and this one does not. Names that were "
        "assigned must stay valid: widen the rules, or give the reason why no such name exists."
    )
    spans = new.spans(nss)
    if spans is None and new.language is not None:
        return warning(
            "abnf-narrowed", message, section="5.1", line=new.language.start.line, example=example
        )
    return warning("abnf-narrowed", message, field="validators", section="5.1", example=example)


def _not_proved(claim: str, reason: str, section: str) -> Finding:
    return warning("abnf-not-proved", f"It is not proved that {claim}: {reason}.", section=section)
