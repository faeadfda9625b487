"""Convert between Rules and the text that a registrant types in the fields of the form."""

from collections.abc import Mapping
from typing import Any

from urnkit.urn import Finding

from .advice import format_advice, parse_advice
from .definition import Resolver, Rules, Step
from .step_notation import format_steps, parse_steps

# The form's fields for the rules: the name of each, and its label.
RULE_LABELS = {
    "abnf": "ABNF",
    "examples": "Examples",
    "counterexamples": "Counterexamples",
    "validators": "Validators",
    "advice": "Advice",
    "equivalence": "Equivalence rules",
    "resolver_kind": "Kind of resolver",
    "resolver": "Resolver",
}


def _read_steps(text: str) -> tuple[Step, ...]:
    """Return a Step for each line of a field, or raise ValueError."""
    return tuple(map(Step.from_dict, parse_steps(text)))


# The fields that hold one step a line, such as "lowercase NSS", and the parser of each.
_STEP_READERS = {"validators": _read_steps, "advice": parse_advice, "equivalence": _read_steps}


def rules_as_typed(rules: Rules) -> dict[str, str]:
    """Return the rules as a registrant would type them, by the keys of RULE_LABELS."""
    kind, address = rules.resolver or Resolver(kind="", template="")
    return {
        "abnf": rules.abnf,
        "examples": "\n".join(rules.examples),
        "counterexamples": "\n".join(rules.counterexamples),
        "validators": format_steps(rules.validators),
        "advice": format_advice(rules.advice),
        "equivalence": format_steps(rules.equivalence),
        "resolver_kind": kind,
        "resolver": address,
    }


def read_typed_rules(typed: Mapping[str, str]) -> tuple[Rules, list[Finding]]:
    """Return the rules that were typed, and an error for each list of steps that is unreadable."""
    findings = []
    steps: dict[str, Any] = {}  # for each field that could be read, its tuple of Step or Advice
    for field, parse in _STEP_READERS.items():
        try:
            steps[field] = parse(typed.get(field, ""))
        except ValueError as error:
            findings.append(Finding("rule-syntax", "error", field, str(error), section="6.4.2"))
    address = typed.get("resolver")
    rules = Rules(
        abnf=typed.get("abnf", ""),
        examples=nonblank_lines(typed.get("examples", "")),
        counterexamples=nonblank_lines(typed.get("counterexamples", "")),
        resolver=Resolver(typed.get("resolver_kind") or "url", address) if address else None,
        **steps,
    )
    return rules, findings


def nonblank_lines(text: str) -> tuple[str, ...]:
    return tuple(line.strip() for line in text.split("\n") if line.strip())
