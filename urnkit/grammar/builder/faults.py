"""Find the choices in a design that cannot work, so that the builder's form can refuse them.

A *design* lists the parts of a name, as in `{country}:{number}[-{edition}]`. A part's `holds` says
what it holds, and its `lead` is the fixed text before it. OPEN and CLOSE are the square brackets
around what a name may leave out.

A "checked" part is a number that ends in its own check digit. A "check" part is only a check digit,
for the part before it.
"""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from .design import CLOSE, MOST_SHAPES, OPEN, Design, Part

# A part with one of these contents may directly adjoin a number whose leading zeros are ignored. It
# has no digits or has a fixed length, so the boundary between the two stays clear.
_SAFE_BESIDE_A_NUMBER = ("letters", "country", "year")


class DesignFault(NamedTuple):
    """A choice that cannot work, and where the form should say so."""

    part_index: int
    form_field: str
    message: str


def faults_of(design: Design) -> Iterator[DesignFault]:
    """Yield each choice that cannot work."""
    for index in range(len(design.parts)):
        for form_field, message in _faults_of_part(design, index):
            yield DesignFault(index, form_field, message)
    if not design.without(design.groups()).items():  # Nothing is left without the optional parts.
        message = "A name cannot be empty, so at least one part must be required."
        yield DesignFault(0, "optional", message)


def _faults_of_part(design: Design, index: int) -> Iterator[tuple[str, str]]:
    """Yield the form field and the message of each fault in one part."""
    part = design.parts[index]
    uuids = [each for each in design.parts if each.holds == "uuid"]
    # The part's name becomes an ABNF rule, and "uuid" would replace the standard rule UUID.
    is_the_only_uuid = uuids == [part]
    if part.name.lower() == "uuid" and not is_the_only_uuid:
        message = "Only a name’s one UUID can be called “uuid”. Rename it in the pattern."
        yield "holds", message
    least, most = part.bounds
    if part.holds == "checked" and most is not None and most < least:
        yield "length", f"With its check, this needs at least {least} digits."
    if part.holds == "list" and not part.values:
        yield "values", "List the values that this part can have."
    if part.leading_zeros == "ignored" and (cause := _why_zeros_count(design, index)):
        yield "zeros", f"Leading zeros cannot be ignored here, since {cause}."
    if part.holds != "check":  # The remaining tests are for a separate check digit.
        return
    if index == 0 or design.parts[index - 1].holds not in ("digits", "year"):
        yield "holds", "A check digit must follow a part that holds digits."
    elif OPEN in part.lead or CLOSE in part.lead:
        yield "optional", "A check digit is left out only with the part before it."
    elif part.lead.strip("-._:/"):
        yield "holds", "Only - . _ : or / can stand before a check digit."


def _why_zeros_count(design: Design, index: int) -> str:
    """Return why a part's leading zeros cannot safely be ignored, or "" if they can."""
    part = design.parts[index]
    if part.holds == "checked" or design.is_followed_by_check(index):
        return "a check digit covers every digit"
    # Two numbers with nothing between them could run together. Without their leading zeros,
    # "11" followed by "02" and "1" followed by "12" would both become "112".
    for shape in islice(design.shapes(), MOST_SHAPES):  # each choice of optional parts
        for pair in pairwise(shape):
            if part not in pair:
                continue
            neighbour = pair[1] if pair[0] == part else pair[0]
            if isinstance(neighbour, Part) and neighbour.holds not in _SAFE_BESIDE_A_NUMBER:
                return f"no fixed text divides this part from “{neighbour.name}”"
    return ""
