"""Put a design among the rules and the Syntax text that a draft has, and keep what is its own."""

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
    """What a design makes of a draft.

    `kept` holds the lines of `rules` that the builder did not write. `syntax` is the new prose
    alone. `whole_syntax` is the field with it in place, or None if that would displace a person's.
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
    last = read_back(earlier)
    old, new = _with_names(last, nid) if last else Rules(), _with_names(design, nid)
    made_up = {_nss(name) for name in old.counterexamples}
    kept = Rules(
        counterexamples=tuple(n for n in earlier.counterexamples if _nss(n) not in made_up),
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
    # The passage was written under the NID of that time, which the examples still have.
    then = next((name.split(":")[1] for name in earlier.examples if name != _nss(name)), nid)
    if last and (passage := _prose(last, then, earlier)) in syntax:
        whole = syntax.replace(passage, prose)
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
    """Return whether the ABNF holds anything that the builder could not take up."""
    return bool(rules.abnf.strip()) and not pattern_in(rules.abnf) and read_back(rules) is None


def _with_names(design: Design, nid: str) -> Rules:
    rules = write_rules(design)
    matcher = Matcher(rules, nid.lower())

    def judged(texts: Iterable[str], verdict: bool) -> tuple[str, ...]:
        names = (f"urn:{nid}:{nss}" for nss in dict.fromkeys(texts) if nss)
        results = (try_example(name, verdict, matcher, nid.lower()) for name in names)
        return tuple(result.text for result in results if result.accepted == verdict)

    misses = judged(near_misses(design), False)[:MOST_COUNTEREXAMPLES]
    return replace(rules, examples=judged(passing(design), True), counterexamples=misses)


def _prose(design: Design, nid: str, rules: Rules) -> str:
    nss = _nss(rules.examples[0]) if rules.examples else passing(design)[0]
    return write_syntax(design, nid, f"urn:{nid}:{nss}")


def _nss(name: str) -> str:
    """Return all that follows the NID, which the registrant may have changed since."""
    return name.split(":", 2)[-1] if name[:4].lower() == "urn:" else name


def _distinct(*lists: Iterable[Line]) -> tuple[Line, ...]:
    return tuple(dict.fromkeys(line for lines in lists for line in lines))
