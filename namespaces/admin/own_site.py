"""The page on which a registrar sets the site's logo, introduction, privacy notice and imprint."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from namespaces.locks import registry_lock
from namespaces.models import SiteProfile
from namespaces.presenting.forms import Form, ProseField, UrnField
from namespaces.refusals import Refused
from namespaces.rights import Actor
from namespaces.workflow.own_site.logo import MOST_BYTES, MOST_PIXELS
from namespaces.workflow.own_site.profile import change_profile
from registry.accounts.current_user import signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from urnkit.urn import limits

from .base import RecordAdmin

TEXTS = ("introduction", "example", "privacy_notice", "imprint")


class SiteProfileForm(Form):
    logo = forms.FileField(
        required=False,
        widget=forms.FileInput({"accept": "image/png"}),
        help_text=f"A PNG of up to {MOST_BYTES // 1000} kB and {MOST_PIXELS:,} pixels on each "
        "side. Every page’s header shows it on white, 32 pixels high.",
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    introduction = ProseField(
        2_000, rows=4, help_text="A few sentences: who runs this site, and for whom."
    )
    example = UrnField(
        label="Example URN",
        required=False,
        max_length=200,
        help_text="Visitors are invited to try it. One of your own names is best.",
    )
    privacy_notice = ProseField(
        limits.FIELD_LENGTH,
        rows=14,
        help_text="What you do with personal data. Every form that makes an account links to it.",
    )
    imprint = ProseField(
        10_000, help_text="Who is legally responsible for this site, and how to reach them."
    )

    def __init__(self, profile: SiteProfile, *args: Any, typed: dict[str, Any]) -> None:
        """`typed` has what the registrar typed before their session ended, to fill in again."""
        texts = {key: getattr(profile, key) for key in TEXTS}
        logo = f"image {profile.logo_digest}" if profile.logo_digest else ""
        # The base class makes the form invalid if someone else changes a value in `stored` while
        # the page is open. Its error message then quotes the value's key, such as "the logo".
        super().__init__(*args, stored=texts | {"the logo": logo}, initial=texts | typed)

    def clean(self) -> None:
        if self.cleaned_data.get("logo") and self.cleaned_data["remove_logo"]:
            self.add_error("remove_logo", "Choose a new logo or remove the old one, but not both.")

    def new_logo(self) -> bytes | None:
        """Return the file's content, b"" to remove the logo, or None to keep it."""
        if self.cleaned_data["remove_logo"]:
            return b""
        file = self.cleaned_data["logo"]
        # One byte more than the limit is enough for `change_profile` to refuse the file.
        return file.read(MOST_BYTES + 1) if file else None


@admin.register(SiteProfile)
class SiteProfileAdmin(RecordAdmin[SiteProfile]):
    def get_urls(self) -> list[URLPattern]:
        # If the session ends before the form is sent, what was typed is kept across signing in.
        view = keeps_unsent_form(self.admin_site.admin_view(self.edit))
        return [path("", view, name="own-site")]

    def edit(self, request: HttpRequest) -> HttpResponse:
        by = Actor(signed_in(request))
        if not by.is_registrar:
            raise PermissionDenied("Only a registrar can change the site’s own pages.")
        if request.method == "POST":
            with registry_lock(changes_index=False):  # The cached index of NIDs stays valid.
                form = SiteProfileForm(SiteProfile.read(), request.POST, request.FILES, typed={})
                if form.is_valid() and _save(request, by, form):
                    return redirect(request.path)
        else:
            unsent = take_unsent_form(request)
            form = SiteProfileForm(SiteProfile.read(), typed=unsent.dict() if unsent else {})
        return self.page(request, "own_site", title="Your site", form=form)


def _save(request: HttpRequest, by: Actor, form: SiteProfileForm) -> bool:
    """Save the form and return True. If that is refused, add the error to it and return False."""
    texts = {key: form.cleaned_data[key] for key in TEXTS}
    try:
        changed = change_profile(by, form.new_logo(), **texts)
    except Refused as refusal:
        form.add_error(refusal.field or None, refusal.message)
        return False
    if changed:
        messages.success(request, f"Saved and published: {', '.join(changed)}.")
    else:
        messages.info(request, "You changed nothing, so the site is as it was.")
    return True
