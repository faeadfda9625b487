"""The page on which a registrant builds a draft's rules without writing ABNF.

What the author has entered on the page is called their choices. These are stored beside the draft,
as `BuilderChoices`, and the page is always drawn from them. A POST's `action` says what to do:

- "keep" stores the choices. The page's script sends it as an autosave.
- "use" stores them, and writes the resulting rules into the draft.
- "forget" deletes them.
- Any other button stores them, and shows the page again.

A draft's `edition` counts its saves. The form sends back the edition that it showed, so that a save
from another tab is noticed.
"""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from namespaces import workflow
from namespaces.models import Action, BuilderChoices, Draft, Kind
from namespaces.workflow.requests.builder_choices import (
    BUILDER_FIELDS,
    forget_choices,
    keep_choices,
    kept_choices,
    rules_digest,
    usable_nid,
)
from namespaces.workflow.requests.findings import (
    draft_rules,
    draft_template,
    nid_findings,
    previous_rules,
)
from registry.accounts.current_user import signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.http.throttle import Throttled, throttle, with_throttle_status
from urnkit.grammar import Rules, builder, rules_as_typed
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.grammar.lint.examples import try_examples
from urnkit.registration import PLACEHOLDER_NID
from urnkit.registration.template.text import storable
from urnkit.urn import is_nid

from .builder_form import BuilderForm
from .builder_parts import PartForm
from .editing import own_draft


@keeps_unsent_form
@login_required
@never_cache  # so that the browser's Back button shows the latest choices
def build(request: HttpRequest, pk: int) -> HttpResponse:
    """Store or forget the choices that were sent, and then show the page or use the rules."""
    draft = own_draft(request, pk)
    is_post = request.method == "POST"
    if not is_post and not workflow.can(signed_in(request), Action.SUBMIT, draft.request):
        return redirect("edit-request", pk)  # That page says why the draft cannot be changed.
    action = request.POST.get("action")
    author = signed_in(request)
    stored = kept_choices(draft, author)
    # A GET may bring back a form that was posted after the person's session had expired.
    sent = request.POST if is_post else take_unsent_form(request)
    if action == "forget":
        forget_choices(draft, author)
    elif sent:
        try:
            stored = keep_choices(draft, author, _only_builder_fields(sent))
        except workflow.NotAllowed as refusal:
            raise Http404(str(refusal)) from None
    if is_post and action != "use":
        # Redirect, because a browser's Back button cannot return to an uncached reply to a POST.
        return HttpResponse(status=204) if action == "keep" else redirect("build-rules", pk)
    return _show_or_use(request, draft, stored)


def _only_builder_fields(sent: QueryDict) -> dict[str, str]:
    """Return the builder's fields, without the CSRF token or anything else that was sent."""
    known = {*BuilderForm.base_fields, *PartForm.base_fields, "action", "move_to", "once"}
    # Each part of a name has its own PartForm, whose fields are sent as "<prefix>-<field>".
    keys = (key for key in sent if key.rpartition("-")[2] in known)
    return {storable(key): storable(sent.get(key, "")) for key in keys}


def _show_or_use(request: HttpRequest, draft: Draft, stored: BuilderChoices | None) -> HttpResponse:
    """Show the rules that the choices make. On a POST, put them in the draft if they are ready."""
    rules, unreadable = draft_rules(draft)  # `unreadable` has an error for each faulty field.
    if stored:
        form = _form_with_choices(draft, stored)
    else:
        form = BuilderForm.reopened(usable_nid(draft), rules, draft.edition)
    context: dict[str, Any] = {
        "form": form,
        "draft": draft,
        "abnf_is_mine": builder.is_handwritten(rules),
        "is_kept": stored is not None,
        # Whether the draft's rules have changed since the choices were stored. A digest is a hash.
        "is_outdated": stored is not None and stored.rules_digest != rules_digest(draft),
    }
    form.full_clean()
    if form.nid not in ("", PLACEHOLDER_NID) and not draft.request.revises:
        context["nid_findings"] = nid_findings(form.nid, apart_from=draft.request)
    try:
        if form.design:  # The choices are complete enough to describe a name's structure.
            throttle(request, "live_check")
            built = builder.build(form.design, form.nid, form.example_urns, rules, draft.syntax)
            context |= _context_of_rules(built, form.nid, draft)
            if request.method == "POST":
                _add_errors_unless_ready(form, context, [each.field for each in unreadable])
                if not form.errors and _write_into_draft(request, form, draft, built):
                    forget_choices(draft, signed_in(request))
                    return redirect("edit-request", draft.request.pk)
    except Throttled as refusal:
        form.add_error(None, str(refusal))
        return with_throttle_status(_show(request, context), refusal)
    return _show(request, context)


def _form_with_choices(draft: Draft, stored: BuilderChoices) -> BuilderForm:
    """Return the form with the stored choices, allowing for what has changed in the draft since."""
    data = dict(stored.typed)
    # `was_fresh` means that the page on which the choices were made showed the draft's latest save.
    has_seen_rules = stored.was_fresh and stored.rules_digest == rules_digest(draft)
    if has_seen_rules and data["edition"] != str(draft.edition):
        # The draft has been saved since, but with the same rules, so the page is not stale. Its
        # Syntax text may have changed, though, so the author must agree again to replace anything.
        data |= {"edition": draft.edition, "replace_abnf": False, "syntax": "keep"}
    # Say the draft's NID is "maps", but the examples start with "urn:atlas:". The page then has a
    # button for each NID. Pressing one sends move_to="atlas", which rewrites the examples and the
    # pattern once. From then on, the hidden field chosen_nid="atlas" overrides the draft's NID.
    nid = usable_nid(draft)
    if stored.nid != nid:  # The draft's NID has changed since, so act as if its button was pressed.
        data |= {"move_to": nid, "chosen_nid": ""}
    chosen = data.get("move_to") or data.get("chosen_nid", "")
    if is_nid(chosen) and not draft.request.revises:
        nid = data["chosen_nid"] = chosen
    form = BuilderForm(nid, data)
    if nid and data.get("move_to"):
        form.move_to(nid)
    return form


def _context_of_rules(built: builder.Built, nid: str, draft: Draft) -> dict[str, Any]:
    """Return the part of the page's context that shows the built rules and how they behave."""
    tried = try_examples(built.rules, nid)
    findings = check_rules(built.rules, nid, previous=previous_rules(draft.request.revises))
    return {
        "built": built,
        # The new rules, without their examples.
        "written": Rules(built.rules.abnf, (), (), built.rules.validators, built.rules.equivalence),
        # The lines of the author's own rules that the builder has carried over.
        "kept": [text for text in rules_as_typed(built.kept).values() if text],
        "passing": [each for each in tried if each.accepted],
        "failing": [each for each in tried if not each.accepted],
        # `passing` and `failing` already show any example that gets the wrong verdict.
        "findings": [each for each in findings if each.code != "example-mismatch"],
    }


def _add_errors_unless_ready(
    form: BuilderForm, context: dict[str, Any], unreadable_fields: list[str | None]
) -> None:
    """Give the form an error for each thing that the registrant must settle first."""
    if form.has_new_parts:
        form.add_error("pattern", "The pattern has new parts. Check what each holds, then go on.")
    # "failing" also has the counterexamples, but only a real example is `expected` to be valid.
    refused = next((example for example in context["failing"] if example.expected), None)
    if refused:
        form.add_error(
            "examples",
            f"These rules refuse “{refused.text[:200]}”. {refused.cause} Change what its parts "
            "hold, or take it out.",
        )
    if context["abnf_is_mine"] and not form.cleaned_data["replace_abnf"]:
        form.add_error("replace_abnf", "Tick this to replace your ABNF, or go back to keep it.")
    for field in set(unreadable_fields) & set(BUILDER_FIELDS):
        form.add_error(
            None, f"A line under {field} in the form cannot be read. Mend it there first."
        )


def _write_into_draft(
    request: HttpRequest, form: BuilderForm, draft: Draft, built: builder.Built
) -> bool:
    """Write the rules into the draft. Return False if the form has gained an error instead."""
    data = form.cleaned_data
    edition = draft.edition
    if workflow.is_overtaken(draft, data["edition"], data["tab"]):
        # The ABNF or Syntax that the author agreed to replace may have changed, so ask again.
        form.data |= {"edition": edition, "replace_abnf": False, "syntax": "keep"}
        form.add_error(
            None,
            "This draft was saved from another tab or window, perhaps by a co-author, after you "
            "opened this page. Check the page again, then press the button once more.",
        )
        return False
    sentences = ["The rules are in your draft."]
    if form.nid != draft_template(draft).nid:
        is_informal = form.nid == PLACEHOLDER_NID
        draft.kind = Kind.INFORMAL if is_informal else Kind.FORMAL
        draft.nid = "" if is_informal else form.nid
        sentences.append(f"Its NID is now “{form.nid}”.")
    typed = rules_as_typed(built.rules)
    for key in BUILDER_FIELDS:
        setattr(draft, key, typed[key])
    # The builder also describes the rules in English (`built.syntax`), for the Syntax field.
    # `whole_syntax` is that field's new text, or None if the field holds only the author's own.
    # The author then chooses what happens to their text.
    if built.whole_syntax:
        syntax = built.whole_syntax
    elif data["syntax"] == "add":
        syntax = f"{draft.syntax}\n\n{built.syntax}"
    elif data["syntax"] == "replace":
        syntax = built.syntax
    else:
        syntax = ""
    if syntax:
        draft.syntax = syntax
        sentences.append("Syntax describes them: read it, and add what each part means.")
    else:
        sentences.append("Your Syntax text is unchanged: check that it agrees with them.")
    try:
        workflow.save_draft(draft, signed_in(request), edition=edition, tab=data["tab"])
    except workflow.Refused as refusal:
        form.add_error(None, str(refusal))
        return False
    messages.success(request, " ".join(sentences))
    return True


def _show(request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
    faulty = context["form"].faulty_parts()
    return render(request, "drafts/rules/builder.html", context | {"faulty": faulty})
