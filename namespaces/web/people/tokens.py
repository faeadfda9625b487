"""The page on which a person makes and revokes their API tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache

from namespaces.people.tokens import can_write_under, make_token
from namespaces.presenting.forms import Form, UrnField, line
from namespaces.refusals import Refused
from namespaces.rights import branches_of, depositors_of
from namespaces.web.form_page import FormPage
from registry.accounts.current_user import demands_second_factor
from registry.forms.sent_once import as_outcome


class TokenForm(Form):
    prefix: Any = UrnField(
        keeps_end=True,
        label="Prefix",
        help_text="The token can write only names with this prefix, and only where you can.",
    )
    label = line("Label", "Optional. For example, the program that will use the token.", 100)
    expires = forms.DateField(
        required=False, label="Valid until", help_text="Optional, as YYYY-MM-DD."
    )


# A token keeps working after the session ends, so a session that lacks a required second factor
# must not be able to make one.
@method_decorator([never_cache, demands_second_factor], "dispatch")
class Tokens(FormPage):
    form_class = TokenForm
    template_name = "people/tokens.html"

    def get_initial(self) -> dict[str, Any]:
        # Suggest a branch that the person maintains, or else one for which they run a repository.
        deposited_in = (each.branch for each in depositors_of(self.account))
        first = branches_of(self.account).first() or next(deposited_in, None)
        return {"prefix": self.request.GET.get("prefix") or first or ""}

    def post(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        """Revoke or resume a token if its button was pressed. Otherwise make a new token.

        A restore from backup pauses every token, until its owner resumes it.
        """
        # Each button sends a primary key. It is cut to 18 digits below, so that it fits in 64 bits.
        to_revoke = request.POST.get("revoke", "")
        to_resume = request.POST.get("resume", "")
        if to_revoke.isdecimal():
            self.account.tokens.filter(pk=to_revoke[:18]).delete()
            return self.done("The token is revoked.", request.path)
        if to_resume.isdecimal():
            if not self.account.tokens.filter(pk=to_resume[:18]).update(paused=None):
                messages.error(request, "That token has been revoked.")
                return redirect(request.path)
            return self.done("The token works again.", request.path)
        return super().post(request)

    def act(self, **fields: Any) -> HttpResponse:
        if not can_write_under(self.account, fields["prefix"]):
            message = "You maintain no branch there, so this token could write nothing."
            raise Refused(message, field="prefix")
        context = {"secret": make_token(self.account, **fields), "prefix": fields["prefix"]}
        context["depositors"] = depositors_of(self.account)
        # With `as_outcome`, a form that is sent twice gets this page again, and no second token.
        return as_outcome(render(self.request, "people/new_token.html", context))
