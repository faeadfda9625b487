"""Write a design into a draft's rules and Syntax text, and keep what the registrant added by hand.

Nothing records which lines the builder wrote. So `build` recovers the earlier design from the
draft's ABNF, and writes that design again. The lines that come out are the builder's, and are
replaced. The other counterexamples, validators and equivalence rules are kept.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from urnkit.grammar.lint.examples import try_example
from urnkit.grammar.matching.matcher import Matcher
from urnkit.grammar.rules.definition import Rules

from .design import Design, DesignError
from .pattern import read_pattern
from .read_back import read_back
from .trial_names import near_misses, passing
from .write_rules import write_rules
from .write_syntax import write_syntax

MOST_COUNTEREXAMPLES = 6
Line = TypeVar("Line")


@dataclass(frozen=True, slots=True)
class Built:
    """The result of writing a design into a draft.

    - `rules` are the draft's new rules.
    - `kept` holds the lines of `rules` that the builder did not write.
    - `syntax` is the new prose alone.
    - `whole_syntax` is the Syntax field with that prose in place. It is None if the prose could
      go in only by replacing what a person wrote.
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
    syntax: str = "",
) -> Built:
    """Write a design that has no faults over `earlier` rules and their `syntax` text.

    `examples` are the registrant's. If there are none, some are made up.
    """
    earlier = earlier or Rules()
    earlier_design = read_back(earlier)
    old = _rules_with_examples(earlier_design, nid) if earlier_design else Rules()
    new = _rules_with_examples(design, nid)
    made_up = {_nss(name) for name in old.counterexamples}
    kept = Rules(
        counterexamples=tuple(
            name for name in earlier.counterexamples if _nss(name) not in made_up
        ),
        validators=tuple(step for step in earlier.validators if step not in old.validators),
        equivalence=tuple(step for step in earlier.equivalence if step not in old.equivalence),
    )
    rules = replace(
        earlier,
        abnf=new.abnf,
        examples=tuple(examples) or new.examples,
        counterexamples=_distinct(new.counterexamples, kept.counterexamples),
        validators=_distinct(new.validators, kept.validators),
        equivalence=_distinct(new.equivalence, kept.equivalence),
    )
    prose = _prose(design, nid, rules)
    whole = None if syntax.strip() else prose
    if earlier_design:
        # The earlier prose was written under the NID of that time, which the examples still have.
        whole_urns = [name for name in earlier.examples if name != _nss(name)]
        earlier_nid = whole_urns[0].split(":")[1] if whole_urns else nid
        earlier_prose = _prose(earlier_design, earlier_nid, earlier)
        if earlier_prose in syntax:
            whole = syntax.replace(earlier_prose, prose)
    return Built(rules, kept, prose, whole)


def own_examples(rules: Rules) -> list[str]:
    """Return the examples that a person gave, without those that the builder made up."""
    design = read_back(rules)
    made_up = passing(design) if design else []
    is_made_up = {_nss(name) for name in rules.examples} <= set(made_up)
    return [] if is_made_up else list(rules.examples)


def pattern_in(abnf: str) -> str:
    """Return the pattern that was typed in place of ABNF, or "" if it is none."""
    text = abnf.strip()
    if re.match(r"NSS *=", text, re.I) and "{" in text:
        text = text.partition("=")[2].strip()
    # "name=<prose>" is ABNF, though it would read as a pattern.
    if not re.match(r"[\w-]+ *=", text):
        with suppress(DesignError):
            read_pattern(text)
            return text
    return ""


def is_handwritten(rules: Rules) -> bool:
    """Return whether the ABNF field holds something other than a pattern or the builder's ABNF."""
    return bool(rules.abnf.strip()) and not pattern_in(rules.abnf) and read_back(rules) is None


def _rules_with_examples(design: Design, nid: str) -> Rules:
    rules = write_rules(design)
    matcher = Matcher(rules, nid.lower())

    def with_verdict(texts: Iterable[str], verdict: bool) -> tuple[str, ...]:
        """Return, as whole URNs, the texts on which the rules really give this verdict."""
        names = (f"urn:{nid}:{nss}" for nss in dict.fromkeys(texts) if nss)
        results = (try_example(name, verdict, matcher, nid.lower()) for name in names)
        return tuple(result.text for result in results if result.accepted == verdict)

    misses = with_verdict(near_misses(design), False)[:MOST_COUNTEREXAMPLES]
    return replace(rules, examples=with_verdict(passing(design), True), counterexamples=misses)


def _prose(design: Design, nid: str, rules: Rules) -> str:
    nss = _nss(rules.examples[0]) if rules.examples else passing(design)[0]
    return write_syntax(design, nid, f"urn:{nid}:{nss}")


def _nss(name: str) -> str:
    """Return all that follows the NID, which the registrant may have changed since."""
    return name.split(":", 2)[-1] if name[:4].lower() == "urn:" else name


def _distinct(*lists: Iterable[Line]) -> tuple[Line, ...]:
    return tuple(dict.fromkeys(line for lines in lists for line in lines))
