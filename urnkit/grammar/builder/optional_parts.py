"""Make a part of a design optional or required, by adding or removing square brackets.

A *design* lists the parts of a name, as in `{country}:{number}[-{edition}]`. The fixed text before
a part is its `lead`, and the fixed text at the end is the `tail`. The brackets, OPEN and CLOSE, are
characters of that fixed text. A *group* is one pair of them, as a range of positions in the
design's `items`.
"""

import re
from dataclasses import replace

from .design import CLOSE, OPEN, Design

# The last separator and what follows it: ":v" in "books:v".
_LAST_SEPARATOR = re.compile(r"[^A-Za-z0-9%](?:[A-Za-z0-9]|%[0-9A-Fa-f]{2})*\Z")
# The first separator and what precedes it: "x:" in "x:books".
_FIRST_SEPARATOR = re.compile(r"[A-Za-z0-9%]*[^A-Za-z0-9%\[\]]")


def with_required(design: Design, index: int) -> Design:
    """Return the design without the brackets around a part."""
    brackets = {
        position for group in design.groups_around(index) for position in (group[0], group[-1])
    }
    return Design.of(
        item for position, item in enumerate(design.items()) if position not in brackets
    )


def with_optional(design: Design, index: int) -> Design:
    """Put brackets around a part that has none, with its check digit and its separator.

    Which fixed text goes inside the brackets depends on what comes before the part `{x}`:

        a required part     {a}:{x}  becomes  {a}[:{x}]
        only a fixed word   map:{x}  becomes  map[:{x}]
        nothing             {x}:{a}  becomes  [{x}:]{a}
    """
    if design.groups_around(index):
        return design
    # The fixed text before each part, and then the tail.
    fixed = [*(part.lead for part in design.parts), design.tail]
    end = index + 1  # The bracket opens in fixed[index], and closes in fixed[end].
    if design.is_followed_by_check(index) and OPEN not in fixed[end]:
        end += 1  # Enclose the check digit too, since it has no brackets of its own.

    # `open_at` and `close_at` are where the brackets go in the two fixed texts. Start with the
    # usual case, `{a}[:{x}]`: open before the lead, but after any "]" in it, and close at once.
    open_at = fixed[index].rfind(CLOSE) + 1
    close_at = 0
    earlier_parts_are_optional = all(design.groups_around(earlier) for earlier in range(index))
    if earlier_parts_are_optional:
        separator = _LAST_SEPARATOR.search(fixed[index], open_at)
        if separator and separator.start() > open_at:
            open_at = separator.start()  # `map[:{x}]`: the fixed word stays outside.
        elif next_separator := _FIRST_SEPARATOR.match(fixed[end]):
            close_at = next_separator.end()  # `[{x}:]{a}`: the next separator goes inside.

    fixed[index] = fixed[index][:open_at] + OPEN + fixed[index][open_at:]
    fixed[end] = fixed[end][:close_at] + CLOSE + fixed[end][close_at:]
    *leads, tail = fixed
    parts = (replace(part, lead=lead) for part, lead in zip(design.parts, leads, strict=True))
    return Design(tuple(parts), tail)
