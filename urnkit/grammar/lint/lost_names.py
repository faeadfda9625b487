"""Prove that a revision accepts every name that the last version did (RFC 8141 §5.1).

`old` and `new` are the compiled rules of the two versions. A name can be lost in two ways: the new
grammar refuses it, or an added validator does. If one is found, the finding shows it.

`search` yields the *paths* that match every expression in `inside` but do not match `outside`.
A path stands for many similar names, and `spellings` picks some of them.
"""

from collections.abc import Iterator
from itertools import chain

from urnkit.grammar.abnf.findings import quote_literal, warning
from urnkit.grammar.automata import alphabet
from urnkit.grammar.automata.budget import Budget, TooComplex
from urnkit.grammar.automata.expression import (
    ENCODED_NSS,
    NOTHING,
    Expression,
    NamedPart,
    Symbols,
    choice,
    literal,
    replace_part,
    sequence,
)
from urnkit.grammar.automata.search import search
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.definition import Step
from urnkit.urn import Finding

from .proofs import OUT_OF_BUDGET, not_proved, same_grammar, spellings
from .sample_names import draws, name_in, well_formed

# Two extra symbols that no URN holds, as a set with one bit for each. `_with_part_marked` puts them
# around a part.
_PART_MARKERS = 1 << alphabet.OPEN | 1 << alphabet.CLOSE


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
                return [_lost_name_warning(new, nid, nss)]
    except TooComplex:
        return [not_proved(claim, OUT_OF_BUDGET, "5.1")]
    # No lost name was found, yet there is no proof. Either a new validator may refuse a name that
    # was not tried, or an old validator refused all the tried names that the grammar loses.
    reason = "the answer depends on a validator. No lost name was found, but check by hand"
    return [not_proved(claim, reason, "5.1")]


def _lost_by_grammar(old: Matcher, new: Matcher, budget: Budget) -> Iterator[list[int]]:
    """Return the paths that the old grammar accepts and the new one refuses."""
    # An unchanged grammar needs no proof, however hard that would be.
    if new.language is None or same_grammar(old, new):
        return iter(())
    inside = [old.expression, ENCODED_NSS]  # ENCODED_NSS matches every well-formed NSS.
    return search(inside, outside=new.expression, budget=budget, universe=alphabet.ENCODED)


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
            symbols = alphabet.ENCODED | _PART_MARKERS
            differences = search(inside=[before], outside=now, budget=budget, universe=symbols)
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
    inside = [old.expression, target, ENCODED_NSS]
    paths = search(inside, outside=NOTHING, budget=budget, universe=alphabet.ENCODED)
    return spellings(paths, tries=10)


def _with_part_marked(matcher: Matcher, name: str) -> Expression:
    """Return the grammar with a marker symbol on each side of a part.

    Comparing two such grammars also compares where the part lies in each name.
    """

    def mark(part: NamedPart) -> Expression:
        return sequence(Symbols(1 << alphabet.OPEN), part, Symbols(1 << alphabet.CLOSE))

    return replace_part(matcher.expression, name, mark)


def _lost_name_warning(new: Matcher, nid: str, nss: str) -> Finding:
    example = name_in(nid, new.language.nid if new.language else None, nss)
    message = (
        f"The last version accepted {quote_literal(example, 200)}, and this one does not. Names "
        "that were assigned must stay valid: widen the rules, or give the reason why no such name "
        "exists."
    )
    by_grammar = new.language is not None and new.spans(nss) is None
    field = "abnf" if by_grammar else "validators"
    return warning("abnf-narrowed", message, field=field, section="5.1", example=example)
