"""Advice is a test of a name that gives a warning, where a validator would give an error.

A registrant types one test a line, as `name [part [argument]] [; message]`. For example:

    discouraged old-form ; Use the new form for new names.
"""

import re
from collections.abc import Iterable, Mapping

from .check_digits import Flaw
from .definition import Advice
from .step_notation import format_steps, parse_step
from .validators import VALIDATORS, Validator

MAX_MESSAGE_LENGTH = 300
MATCHES = "matches"
# Every validator can be advice, and so can two tests that make sense only as advice.
ADVICE_TESTS: Mapping[str, Validator] = {
    **{name: validator for name, validator in VALIDATORS.items() if name != "reserved"},
    MATCHES: Validator(
        "should also match the given rule of the grammar",
        # This always fails: the matcher calls it only after the rule has refused the part.
        lambda text, rule: Flaw("does not have the recommended form."),
        argument="rule",
    ),
    "discouraged": Validator(
        "warns of every name that has this part",
        lambda text, _: Flaw("has a form that this namespace discourages."),
    ),
}


def parse_advice(text: str) -> tuple[Advice, ...]:
    """Read the text form, or raise ValueError for the first line that is wrong."""
    advice = []
    for number, line in enumerate(text.splitlines(), 1):
        # A semicolon inside an argument has no space before it.
        step, *message = re.split(r"(?:^|\s);", line, maxsplit=1)
        if step.strip():
            advice.append(Advice(parse_step(step, number, ADVICE_TESTS), "".join(message).strip()))
    return tuple(advice)


def format_advice(advice: Iterable[Advice]) -> str:
    """Return advice in the text form that `parse_advice` reads."""
    lines = []
    for step, message in advice:
        line = format_steps([step])
        if message:
            line += f" ; {message}"
        lines.append(line)
    return "\n".join(lines)
