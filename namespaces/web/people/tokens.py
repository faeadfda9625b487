"""The account's page on which tokens are made and revoked."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from namespaces.models import Branch
from namespaces.people.tokens import make_token
from namespaces.presenting.forms import line, urn_line
from namespaces.rights import Actor
from namespaces.web.form_page import actors_page, done, form_for, form_page
from registry.accounts.current_user import signed_in


@actors_page
@never_cache
def tokens(request: HttpRequest, by: Actor) -> HttpResponse:
    account = signed_in(request)
    own = {str(token.pk): token for token in account.tokens.all()}
    if "revoke" in request.POST:
        if token := own.get(request.POST["revoke"]):
            token.delete()
        return done(request, "The token is revoked.", request.path)

    def act(**fields: Any) -> HttpResponse:
        context = {"secret": make_token(account, **fields), "prefix": fields["prefix"]}
        return render(request, "people/new_token.html", context)

    first = Branch.objects.maintained_by(account).first()
    form = form_for(request, TokenForm, prefix=request.GET.get("prefix") or first or "")
    return form_page(request, form, act, "people/tokens.html", tokens=own.values())


class TokenForm(forms.Form):
    prefix: Any = urn_line(
        "Prefix",
        "The token writes only names that begin so, and only in branches that you maintain.",
    )
    label = line("Label", "Optional: what uses it.", 100)
    expires = forms.DateField(
        required=False, label="Last day", help_text="Optional, as YYYY-MM-DD."
    )
