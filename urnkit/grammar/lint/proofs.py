"""Prove two things about a grammar, or show a name that disproves them.

- `prove_inside_nss`: everything that the grammar accepts is an NSS by RFC 8141 §2.
- `prove_not_narrowed`: a revision accepts every name that the last version did (§5.1).

Both search the grammars' automata. The search gives a *path*, which is a list of symbol sets, and
picking one symbol from each set gives a *spelling*. For example, the path [{a, b}, {1}] has the
spellings "a1" and "b1". `search(inside, outside, …)` yields the paths that match every expression
in `inside` but do not match `outside`.

WRITTEN_NSS and ENCODED_NSS both match every well-formed NSS. The second uses the matcher's own
symbols, in which the hex letters of an escape such as %2F differ from ordinary letters. NOTHING
matches no string, so as `outside` it excludes no path.

A proof that runs out of its budget of work gives a warning that says so.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from random import Random

from urnkit.grammar.abnf.findings import error, quote_literal, warning
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.automaton import search
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import (
    ENCODED_NSS,
    NOTHING,
    WRITTEN_NSS,
    Expression,
    NamedPart,
    Symbols,
    choice,
    literal,
    replace_part,
    sequence,
)
from urnkit.grammar.matching.compiler import Language
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.definition import Step
from urnkit.urn import Finding, URNSyntaxError, parse
from urnkit.urn.limits import GRAMMAR_SECONDS

from .sample_names import draws, name_in, well_formed

# A set of two extra symbols that no URN holds. `_with_part_marked` puts them around a part.
_PART_MARKERS = 1 << alphabet.OPEN | 1 << alphabet.CLOSE
_PATHS_TRIED = 20
_SPELLINGS_TRIED = 400
# A reason to pass to `not_proved`.
OUT_OF_BUDGET = (
    f"the proof passed its limit of {GRAMMAR_SECONDS:g} s of work. Smaller repeat counts and "
    "alternatives that start differently make it shorter"
)


def prove_inside_nss(language: Language, nid: str, budget: Budget) -> list[Finding]:
    """Return a finding if the grammar matches nothing, or matches a string that is not an NSS."""
    line = language.start.line
    if language.expression is NOTHING:
        message = (
            f"{quote_literal(language.start.name)} never ends, so nothing matches it. Add a way "
            "out."
        )
        return [error("abnf-empty", message, line=line)]
    try:
        path = next(search([language.expression], WRITTEN_NSS, budget, alphabet.PLAIN), None)
    except TooComplex:
        return [not_proved("the grammar stays inside the syntax of an NSS", OUT_OF_BUDGET, "2")]
    if path is None:
        return []
    nss = _spell(path, language.non_ascii)
    example = name_in(nid, language.nid, nss)
    message = (
        f"The grammar admits {quote_literal(example, 200)}, which §2 forbids. {_objection(nss)}"
    )
    return [warning("abnf-outside-nss", message, section="2", line=line, example=example)]


def prove_not_narrowed(old: Matcher, new: Matcher, nid: str, budget: Budget) -> list[Finding]:
    """Return a finding unless `new` provably accepts every name that `old` does."""
    claim = "this version accepts every name that the last one did"
    try:
        paths = _lost_by_grammar(old, new, budget)
        first = next(paths, None)
        if first is not None:
            candidates = spellings(chain([first], paths))
        else:
            # The grammar loses no name, but a new validator may still refuse one.
            added = [step for step in new.validators if not _carries_over(step, old, new, budget)]
            if not added:
                return []
            candidates = (nss for step in added for nss in _suspects(step, old, new, budget))
        # The search knows nothing of validators, so run each candidate through both versions in
        # full. When the candidates run out, try random names from the old grammar.
        for nss in well_formed(chain(candidates, draws(old.expression, budget)), budget):
            if old.accepts(nss) and not new.accepts(nss):
                return [_narrowed(new, nid, nss)]
    except TooComplex:
        return [not_proved(claim, OUT_OF_BUDGET, "5.1")]
    reason = "the answer depends on a validator. No lost name was found, but check by hand"
    return [not_proved(claim, reason, "5.1")]


def _lost_by_grammar(old: Matcher, new: Matcher, budget: Budget) -> Iterator[list[int]]:
    """Return the paths that the old grammar accepts and the new one refuses."""
    # An unchanged grammar needs no proof, however hard that would be.
    if new.language is None or same_grammar(old, new):
        return iter(())
    return search([old.expression, ENCODED_NSS], new.expression, budget, alphabet.ENCODED)


def same_grammar(old: Matcher, new: Matcher) -> bool:
    if old.language is None or new.language is None:
        return False
    return list(old.language.grammar.values()) == list(new.language.grammar.values())


def _carries_over(step: Step, old: Matcher, new: Matcher, budget: Budget) -> bool:
    """Whether the last version ran this validator too, and on the same piece of each name.

    A validator is a Step: "isbn number" has the `name` "isbn" and the `part` "number".
    """
    if step in old.validators and same_grammar(old, new):
        return True
    for earlier in old.validators:
        if (earlier.name, earlier.arguments) != (step.name, step.arguments):
            continue
        if earlier.part is None or step.part is None:  # A part of None is the whole NSS.
            if earlier.part == step.part:
                return True
        else:
            # The part may have been renamed or redefined, so search for a name in which the two
            # versions find the part at different places.
            before = _with_part_marked(old, earlier.part)
            now = _with_part_marked(new, step.part)
            differences = search([before], now, budget, alphabet.ENCODED | _PART_MARKERS)
            if next(differences, None) is None:
                return True
    return False


def _suspects(step: Step, old: Matcher, new: Matcher, budget: Budget) -> Iterator[str]:
    """Return names that the old grammar accepts and that an added validator may refuse."""
    target = new.expression
    if step.name == "none-of":
        # This validator refuses a list of values, which random names would hardly ever contain. So
        # narrow the search to the names in which the validated part is one of those values.
        values = choice(*map(literal, step.argument.split(",")))
        target = values if step.part is None else replace_part(target, step.part, lambda _: values)
    paths = search([old.expression, target, ENCODED_NSS], NOTHING, budget, alphabet.ENCODED)
    return spellings(paths, tries=10)


def _with_part_marked(matcher: Matcher, name: str) -> Expression:
    """Return the grammar with a marker symbol on each side of a part.

    Comparing two such grammars also compares where the part lies in each name.
    """

    def mark(part: NamedPart) -> Expression:
        return sequence(Symbols(1 << alphabet.OPEN), part, Symbols(1 << alphabet.CLOSE))

    return replace_part(matcher.expression, name, mark)


def _spell(path: list[int], non_ascii: str = "") -> str:
    """Return a path's most readable spelling. `non_ascii` is shown for a character beyond ASCII."""
    return alphabet.decode((alphabet.members(symbols)[0] for symbols in path), non_ascii)


def spellings(paths: Iterator[list[int]], tries: int = _SPELLINGS_TRIED) -> Iterator[str]:
    """Yield each path's most readable spelling, followed by `tries` random ones.

    The random ones are needed if there is a check digit, which most spellings get wrong.
    """
    random = Random(8141)  # With a fixed seed, the same grammar always gives the same finding.
    members = cache(alphabet.members)
    for path in islice(paths, _PATHS_TRIED):
        yield _spell(path)
        for _ in range(tries):
            yield alphabet.decode(random.choice(members(symbols)) for symbols in path)


def _objection(nss: str) -> str:
    """Return why §2 forbids this string as an NSS."""
    try:
        parse(f"urn:xx:{nss}")
    except URNSyntaxError as fault:
        return fault.cause
    # The URN parsed, so the parser must have taken the end of the string for a component.
    return "“?” and “#” end an NSS. Within it, write them as %3F and %23."


def _narrowed(new: Matcher, nid: str, nss: str) -> Finding:
    example = name_in(nid, new.language.nid if new.language else None, nss)
    message = (
        f"The last version accepted {quote_literal(example, 200)}, and this one does not. Names "
        "that were assigned must stay valid: widen the rules, or give the reason why no such name "
        "exists."
    )
    by_grammar = new.language is not None and new.spans(nss) is None
    field = "abnf" if by_grammar else "validators"
    return warning("abnf-narrowed", message, field=field, section="5.1", example=example)


def not_proved(claim: str, reason: str, section: str) -> Finding:
    return warning("abnf-not-proved", f"It is not proved that {claim}: {reason}.", section=section)
