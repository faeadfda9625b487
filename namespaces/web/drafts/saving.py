"""Save the form in which a template is written, without overwriting a save from another page.

Three hidden fields see to that. `edition` is the draft's count of saves when the page was shown,
and `tab` is a random id for the page. If another page has saved since, the save is refused with a
warning. `replaces` then has the stored edition, which the next press of a button may overwrite.
"""

import uuid

from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict

from namespaces import workflow
from namespaces.models import Draft
from registry.accounts.current_user import signed_in
from urnkit.grammar.abnf.find_in_prose import find_abnf

from .forms import DraftForm
from .showing import edit_url


def save_form(request: HttpRequest, form: DraftForm, keep_tab_id: bool = False) -> bool:
    """Save the fields that are valid. Return False if the page is damaged or the save is refused.

    The page is damaged if a hidden field is invalid. This also updates the hidden fields in
    `form.data`, ready for the next save. That includes a new id in `tab`, unless `keep_tab_id` is
    true, in which case the next save counts as coming from the same page as this one.
    """
    if form.is_damaged():
        return False
    draft = form.fill_draft()
    data = form.data
    assert isinstance(data, QueryDict)
    if data.get("action") == "use_abnf":  # This button copies the grammar in Syntax to the rules.
        data["abnf"] = draft.abnf = find_abnf(draft.syntax)
    try:
        seen = {key: form.cleaned_data[key] for key in ("edition", "tab")}
        # Only a button may overwrite the edition that the person was warned about.
        if form.cleaned_data.get("replaces") and data.get("action") != "autosave":
            seen["edition"] = form.cleaned_data["replaces"]
        _require_same_base(draft, data)
        workflow.save_draft(draft, signed_in(request), **seen)
    except workflow.Refused as refusal:
        form.add_error(None, str(refusal))
        # Put the stored edition in `replaces`, so that the next press of a button overwrites it.
        # A new draft has no primary key yet, and 0 finds no row.
        stored = Draft.objects.filter(request=draft.request.pk or 0).first()
        data["replaces"] = str(stored.edition if stored else "")
        return False
    data["edition"] = str(draft.edition)
    data["replaces"] = ""
    if not keep_tab_id:
        # Give the next page its own id. The old page is then stale if the person goes back to it.
        data["tab"] = str(uuid.uuid4())
    form.is_stored = not form.errors
    return True


def _require_same_base(draft: Draft, data: QueryDict) -> None:
    """Refuse a revision's first save if the namespace's text has changed since the page was shown.

    The "base" is the published text from which the revision started.
    """
    shown = data.get("base")
    if draft.request.pk is None and shown and shown != str(draft.base_id):
        data["base"] = str(draft.base_id)  # So the next save, after this warning, is accepted.
        raise workflow.Stale(
            f"Another text of “{draft.request.revises}” was published after you opened this page, "
            "and yours would undo its changes. Your text is not saved yet. Copy those changes "
            "from the namespace’s page, then press Save draft."
        )


def autosave(request: HttpRequest, form: DraftForm) -> HttpResponse:
    """Save every valid field, and reply with JSON that names the first invalid one, if any."""
    if not save_form(request, form):
        problems = form.non_field_errors() or [
            "The page was damaged. Copy your text, then reload it."
        ]
        return JsonResponse({"error": problems[0]}, status=409)
    reply = {"request": form.draft.pk, "edition": form.draft.edition, "url": edit_url(form.draft)}
    invalid_fields = [field for field in form if field.errors]
    if invalid_fields:
        field = invalid_fields[0]
        problem = f"{field.label} is not saved, though the rest is. {field.errors[0]}"
        return JsonResponse(reply | {"error": problem}, status=409)
    return JsonResponse(reply)
