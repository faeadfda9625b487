"""Which of the template form's optional fields lie in which fold, and when a fold is open."""

from collections.abc import Iterable

from namespaces.models import Kind, Track

from .forms import DraftForm

FOLDS = {
    "process": ("kind", "track", "body"),
    "grammar": ("abnf", "examples", "counterexamples"),
    "steps": ("validators", "advice", "equivalence"),
    "resolver": ("resolver", "resolver_kind"),
    "additional": ("additional_information",),
}
# These always hold something, which says nothing unless it was changed.
_USUAL = {"kind": Kind.FORMAL, "track": Track.COMMUNITY, "resolver_kind": "url"}


def open_folds(form: DraftForm, remarked: Iterable[str | None]) -> set[str]:
    """Return the folds with a field that holds text, has an error, or is among `remarked`."""
    wanted = {"abnf" if name == "rules" else name for name in remarked}
    for field in form:
        is_filled = field.value() not in (None, "", _USUAL.get(field.name))
        if field.errors or (is_filled and field.name != "body"):
            wanted.add(field.name)
    return {fold for fold, names in FOLDS.items() if wanted.intersection(names)}
