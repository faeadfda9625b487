"""Write a design into a draft's rules and Syntax text, and keep what the registrant added by hand.

A *design* is what the registrant chose in the rules builder: the parts of a name, and what each
holds. They may change it later, after they have also edited the rules by hand.

Nothing records which lines the builder wrote. So `build` recovers the earlier design from the
draft's ABNF, and writes that design again. The lines that come out are the builder's, and are
replaced. The other counterexamples, validators and equivalence rules are kept.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from urnkit.grammar.lint.examples import example_nss, try_example
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.definition import Rules

from .design import Design, DesignError
from .pattern import read_pattern
from .read_back import read_back
from .trial_names import near_misses, valid_samples
from .write_rules import write_rules
from .write_syntax import write_syntax

MOST_COUNTEREXAMPLES = 6
Line = TypeVar("Line")  # a counterexample, a validator or an equivalence rule


@dataclass(frozen=True, slots=True)
class Built:
    """The result of writing a design into a draft.

    - `rules` are the draft's new rules.
    - `kept` holds the lines of `rules` that the builder did not write.
    - `syntax` is the builder's description of the design, in English.
    - `whole_syntax` is the Syntax field with that description in place of the builder's earlier
      one. It is None if the field holds only other text, which must not be overwritten.
    """

    rules: Rules
    kept: Rules
    syntax: str
    whole_syntax: str | None


def build(
    design: Design,
    nid: str,
    examples: Sequence[str],
    earlier: Rules | None = None,
    earlier_syntax: str = "",
) -> Built:
    """Write a design into a draft that has the rules `earlier` and the Syntax `earlier_syntax`.

    The design must have no faults. `examples` are the registrant's own. If the registrant gave
    none, the builder makes some up.
    """
    earlier = earlier or Rules()
    earlier_design = read_back(earlier)
    generated_before = _rules_with_examples(earlier_design, nid) if earlier_design else Rules()
    generated_now = _rules_with_examples(design, nid)
    kept = _added_by_hand(earlier, generated_before)
    rules = replace(
        earlier,
        abnf=generated_now.abnf,
        examples=tuple(examples) or generated_now.examples,
        counterexamples=_distinct(generated_now.counterexamples, kept.counterexamples),
        validators=_distinct(generated_now.validators, kept.validators),
        equivalence=_distinct(generated_now.equivalence, kept.equivalence),
    )
    description = _description(design, nid, rules)
    # Fill an empty Syntax field. In any other, replace only the builder's own earlier description.
    whole_syntax = None if earlier_syntax.strip() else description
    if earlier_design:
        # To find the earlier description, write it again. The NID may have changed since.
        earlier_nid = _nid_in_examples(earlier, default=nid)
        earlier_description = _description(earlier_design, earlier_nid, earlier)
        if earlier_description in earlier_syntax:
            whole_syntax = earlier_syntax.replace(earlier_description, description)
    return Built(rules, kept, syntax=description, whole_syntax=whole_syntax)


def _rules_with_examples(design: Design, nid: str) -> Rules:
    """Return a design's rules, with made-up examples and counterexamples."""
    rules = write_rules(design)
    matcher = Matcher(rules, nid.lower())

    def confirmed(texts: Iterable[str], accepted: bool) -> tuple[str, ...]:
        """Return as whole URNs the texts that the rules accept, or refuse if not `accepted`."""
        names = (f"urn:{nid}:{nss}" for nss in dict.fromkeys(texts) if nss)
        results = (try_example(name, accepted, matcher, nid.lower()) for name in names)
        return tuple(result.text for result in results if result.accepted == accepted)

    counterexamples = confirmed(near_misses(design), accepted=False)[:MOST_COUNTEREXAMPLES]
    examples = confirmed(valid_samples(design), accepted=True)
    return replace(rules, examples=examples, counterexamples=counterexamples)


def _added_by_hand(earlier: Rules, generated: Rules) -> Rules:
    """Return the lines of a draft's earlier rules that the builder had not generated."""
    made_up = {example_nss(name) for name in generated.counterexamples}
    return Rules(
        counterexamples=tuple(
            name for name in earlier.counterexamples if example_nss(name) not in made_up
        ),
        validators=tuple(step for step in earlier.validators if step not in generated.validators),
        equivalence=tuple(
            step for step in earlier.equivalence if step not in generated.equivalence
        ),
    )


def _distinct(*lists: Iterable[Line]) -> tuple[Line, ...]:
    return tuple(dict.fromkeys(line for lines in lists for line in lines))


def _description(design: Design, nid: str, rules: Rules) -> str:
    """Return the description of a design, with the rules' first example or else a made-up one."""
    nss = example_nss(rules.examples[0]) if rules.examples else valid_samples(design)[0]
    return write_syntax(design, nid, f"urn:{nid}:{nss}")


def _nid_in_examples(rules: Rules, default: str) -> str:
    """Return the NID of the first example that is a whole URN, and not just an NSS."""
    whole_urns = [name for name in rules.examples if name != example_nss(name)]
    return whole_urns[0].split(":")[1] if whole_urns else default


def own_examples(rules: Rules) -> list[str]:
    """Return the rules' examples, or [] if the builder made all of them up."""
    design = read_back(rules)
    made_up = valid_samples(design) if design else []
    is_made_up = {example_nss(name) for name in rules.examples} <= set(made_up)
    return [] if is_made_up else list(rules.examples)


def pattern_in(abnf: str) -> str:
    """Return the ABNF field's text if it is really a pattern, such as `{a}:{b}`, or else ""."""
    text = abnf.strip()
    if re.match(r"NSS *=", text, re.I) and "{" in text:  # as in "NSS = {a}:{b}"
        text = text.partition("=")[2].strip()
    # Text that starts like an ABNF rule is not a pattern, though "name=<prose>" would parse as one.
    if not re.match(r"[\w-]+ *=", text):
        with suppress(DesignError):
            read_pattern(text)
            return text
    return ""


def is_handwritten(rules: Rules) -> bool:
    """Return whether the ABNF field holds something other than a pattern or the builder's ABNF."""
    return bool(rules.abnf.strip()) and not pattern_in(rules.abnf) and read_back(rules) is None
