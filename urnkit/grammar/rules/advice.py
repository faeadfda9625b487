"""Advice is a test of a name that gives a warning, where a validator would give an error.

A registrant types one test a line, as `name [part [argument]] [; message]`. For example:

    discouraged old-form ; Use the new form for new names.

This warns of every name in which the ABNF rule `old-form` matches. The text before the semicolon
is parsed into a Step, just as a validator is.
"""

import re
from collections.abc import Iterable, Mapping

from .check_digits import Flaw
from .definition import Advice
from .step_notation import format_steps, parse_step
from .validators import VALIDATORS, Validator

MAX_MESSAGE_LENGTH = 300
MATCHES = "matches"
# Every validator can be advice, except "reserved", for which advice has "discouraged". Two more
# tests make sense only as advice.
ADVICE_TESTS: Mapping[str, Validator] = {
    **{name: validator for name, validator in VALIDATORS.items() if name != "reserved"},
    MATCHES: Validator(
        "should also match the given rule of the grammar",
        # This always returns a flaw. The Matcher tries the ABNF rule itself, and calls this only if
        # the part did not match.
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
        # The message starts at a semicolon after a space or at the start of the line. Any other
        # semicolon belongs to the argument, as in "none-of NSS a;b".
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
