"""Give an NSS its canonical spelling, by applying a namespace's equivalence rules.

Each equivalence rule is a *transform* from TRANSFORMS, such as "lowercase". A transform's `apply`
takes a text and an argument, and returns the new text. It is `by_character` if it treats each
character on its own, so that it cannot change a part of a text that it leaves unchanged as a whole.
"""

from collections.abc import Callable

from urnkit.urn.syntax import normalize_escapes

from .definition import Step
from .transforms import TRANSFORMS

# Each part's name, start and end in an NSS, such as [("year", 0, 4)]. Outer parts come first.
_Spans = list[tuple[str, int, int]]
_Change = tuple[Callable[[str, str], str], str]  # a transform's function, and its argument


class Canonicalizer:
    """Applies one namespace's transforms to an NSS.

    Each step, such as "lowercase code", names a transform and the part that it works on. A part of
    None is the whole NSS.
    """

    def __init__(self, steps: list[Step]) -> None:
        # Each distinct transform, for the quick test in `is_plainly_canonical`.
        self._transforms = {(TRANSFORMS[step.name], step.argument) for step in steps}
        # The transforms in order, for `canonical`: those of each part, and those of the whole NSS.
        self._part_changes: dict[str, list[_Change]] = {}
        self._whole_changes: list[_Change] = []
        for step in steps:
            change = (TRANSFORMS[step.name].apply, step.argument)
            if step.part is None:
                self._whole_changes.append(change)
            else:
                self._part_changes.setdefault(step.part, []).append(change)

    def is_plainly_canonical(self, nss: str) -> bool:
        """Return True if no equivalence rule could change the NSS, wherever its parts lie.

        This is a shortcut that needs no match against the grammar. False means only "not sure".
        """
        if "%" in nss:
            return False
        for transform, argument in self._transforms:
            if not transform.by_character or transform.apply(nss, argument) != nss:
                return False
        return True

    def canonical(self, nss: str, spans: _Spans | None) -> str:
        """Return the NSS after the equivalence rules: inner parts first, the whole NSS last."""
        if spans and self._part_changes:
            nss = self._change_parts(nss, spans)
        for apply, argument in self._whole_changes:
            nss = apply(nss, argument)
        return normalize_escapes(nss) if "%" in nss else nss

    def _change_parts(self, nss: str, spans: _Spans) -> str:
        """Apply the transforms of each part, the inner parts first.

        A transform may change a part's length, which would shift the spans after it. So the NSS is
        cut into one cell for each character. A changed part goes whole into its first cell, and its
        other cells are emptied: "007" becomes ["7", "", ""]. To save time, the cells are not made
        until some part changes.
        """
        cells: list[str] = []
        for name, start, end in reversed(spans):
            if name in self._part_changes and start < end:
                text = before = "".join(cells[start:end]) if cells else nss[start:end]
                for apply, argument in self._part_changes[name]:
                    text = apply(text, argument)
                if text != before:
                    cells = cells or list(nss)
                    cells[start:end] = [text] + [""] * (end - start - 1)
        return "".join(cells) if cells else nss
