"""Decide which folds of the draft's form are open.

A fold is a section of the page that stays collapsed until it has something to show.
"""

from collections.abc import Iterable

from namespaces.models import Kind, Track

from .forms import DraftForm

# The fields in each fold.
FOLDS = {
    "process": ("kind", "track", "body"),
    "grammar": ("abnf", "examples", "counterexamples"),
    "steps": ("validators", "advice", "equivalence"),
    "resolver": ("resolver", "resolver_kind"),
    "additional": ("additional_information",),
}
# These fields always have a value, so they open their fold only if it is not the usual one.
_USUAL = {"kind": Kind.FORMAL, "track": Track.COMMUNITY, "resolver_kind": "url"}


def open_folds(form: DraftForm, remarked: Iterable[str | None]) -> set[str]:
    """Return the folds with a field that holds text, has an error, or is among `remarked`."""
    # A remark can be about the "rules" as a whole. It then opens the fold with the ABNF.
    wanted = {"abnf" if name == "rules" else name for name in remarked}
    for field in form:
        is_filled = field.value() not in (None, "", _USUAL.get(field.name))
        # The standards body does not count as filled in, since its menu has no empty choice.
        if field.errors or (is_filled and field.name != "body"):
            wanted.add(field.name)
    return {fold for fold, names in FOLDS.items() if wanted.intersection(names)}
