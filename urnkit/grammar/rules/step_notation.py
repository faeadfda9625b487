"""Read and write validators and transforms as a registrant types them.

Each line is one step, in the form `name [part [argument]]`. For example:

    lowercase
    isbn number
    ignore-characters NSS -

The part is the ABNF rule whose text the step works on. Without one, the step works on the whole
NSS.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from .definition import Step
from .transforms import TRANSFORMS, Transform
from .validators import VALIDATORS, Validator

# The steps that are allowed, by name. An entry's `argument` is the name of the argument that the
# step needs, such as "characters", or None if it takes none.
Catalogue = Mapping[str, Validator | Transform]

MAX_STEPS = 20  # in each field of the form. The limit is low because every check runs them all.
MAX_ARGUMENT_LENGTH = 1_000
_VALIDATORS_AND_TRANSFORMS: Catalogue = {**VALIDATORS, **TRANSFORMS}


def parse_steps(text: str) -> list[dict[str, Any]]:
    """Read the text form, or raise ValueError for the first line that is wrong."""
    return [
        parse_step(line, number, _VALIDATORS_AND_TRANSFORMS).as_dict()
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip()
    ]


def parse_step(line: str, number: int, catalogue: Catalogue) -> Step:
    """Read one line that is not blank. `number` is its line number, for an error message."""
    words = line.split()
    if len(words) > 3:
        raise ValueError(
            f"Line {number}: write a name, a part and at most one argument, without spaces."
        )
    # Build the step's JSON form: {"name": "ignore-characters", "part": "NSS", "characters": "-"}.
    data = {"name": words[0].lower()}
    if len(words) > 1:
        data["part"] = words[1]
    if len(words) == 3:
        known = catalogue.get(data["name"])
        if known is not None and known.argument:
            data[known.argument] = words[2]
        else:
            data["argument"] = words[2]  # `step_fault` refuses this below, and says why.
    step = Step.from_dict(data)
    if fault := step_fault(step, catalogue):
        raise ValueError(f"Line {number}: {fault}")
    return step


def format_steps(steps: Iterable[Mapping[str, Any] | Step]) -> str:
    """Return steps in the text form that `parse_steps` reads."""
    read = (step if isinstance(step, Step) else Step.from_dict(step) for step in steps)
    return "\n".join(f"{step.name} {step.part or 'NSS'} {step.argument}".strip() for step in read)


def step_fault(step: Step, catalogue: Catalogue) -> str | None:
    """Return what is wrong with a step, or None. Whether its part exists is not checked here."""
    if step.name not in catalogue:
        return f"“{step.name[:40]}” is not known here. Use one of: {', '.join(catalogue)}."
    # `step.arguments` holds (key, value) pairs. For "ignore-characters NSS -" the only pair is
    # ("characters", "-"), and `wanted` is "characters". A step from JSON may have any pairs.
    wanted = catalogue[step.name].argument
    filled_keys = [key for key, value in step.arguments if value]
    if wanted is None and filled_keys:
        return f"“{step.name}” takes a part and nothing more."
    has_only_wanted = len(step.arguments) == 1 and filled_keys == [wanted]
    if wanted is not None and not has_only_wanted:
        return f"“{step.name}” needs a part and then its {wanted}: {step.name} NSS {wanted.upper()}"
    value = step.argument  # such as "-"
    if len(value) > MAX_ARGUMENT_LENGTH:
        return f"The {wanted} of “{step.name}” take at most {MAX_ARGUMENT_LENGTH:,} characters."
    if not all("!" <= character <= "~" for character in value):
        return f"The {wanted} of “{step.name}” must be visible ASCII, as a URN is."
    # On the whole NSS, these steps would refuse every name, warn of every name, or make all names
    # equivalent.
    if step.part is None and step.name in ("reserved", "discouraged", "ignore-part"):
        return f"“{step.name}” needs a part that is less than the whole NSS."
    return None
