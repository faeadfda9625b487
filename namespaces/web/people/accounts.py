"""The account pages that allauth does not provide."""

from contextlib import nullcontext

from allauth.account.decorators import reauthentication_required
from allauth.core.exceptions import ReauthenticationRequired
from django.contrib import messages
from django.contrib.auth import login, logout
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from namespaces import workflow
from namespaces.locks import registry_lock
from namespaces.people.appointments import create_account
from namespaces.people.closing_accounts import close_account
from namespaces.presenting.people import closing_context
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account, Role
from registry.accounts.one_time_links import opens_first_registrar
from registry.http.throttle import throttle

from .forms import ClosingForm, FirstRegistrarForm, ProfileForm


@never_cache
def first_registrar(request: HttpRequest, token: str) -> HttpResponse:
    """Create the site's first registrar, for whoever has the link that the server printed."""
    link_is_spent = Http404(
        "This link has been used or has expired. If the site has no registrar yet, restart it, "
        "and it prints a new link. Otherwise, sign in."
    )
    if not opens_first_registrar(token):
        raise link_is_spent
    form = FirstRegistrarForm(request.POST or None)
    account = None
    if form.is_bound:
        with registry_lock():
            if not opens_first_registrar(token):  # Someone may have used it just before the lock.
                raise link_is_spent
            # Delete any unverified sign-up with this address, which would make the form invalid.
            # If the form is invalid anyway, the rollback below restores that sign-up.
            Account.objects.release(request.POST.get("email", "").strip())
            if form.is_valid():
                data = form.cleaned_data
                account = create_account(
                    data["email"], data["password1"], data["display_name"], Role.REGISTRAR
                )
            else:
                transaction.set_rollback(True)
    if account:
        login(request, account)
        messages.success(request, "You are the registrar.")
        return redirect("admin:index")
    return render(request, "people/first_registrar.html", {"form": form})


@login_required
def profile(request: HttpRequest) -> HttpResponse:
    current_name = signed_in(request).display_name
    if request.POST.get("display_name", current_name) != current_name:
        throttle(request, "profile")
    # Cached pages show the name. Taking the registry's lock also invalidates those pages.
    with registry_lock() if request.POST else nullcontext():
        account = Account.objects.get(pk=signed_in(request).pk)
        form = ProfileForm(request.POST or None, instance=account)
        if form.is_valid():
            account.save(update_fields=["display_name"])
            messages.success(request, "Your display name is saved.")
            return redirect("profile")
    return render(request, "people/profile.html", {"form": form})


@login_required
def close(request: HttpRequest) -> HttpResponse:
    """Close the person's account, once they have entered their password.

    An account from single sign-on has no password, so allauth confirms its owner in another way.
    """
    if signed_in(request).has_usable_password():
        return _closing_page(request)
    try:
        response: HttpResponse = reauthentication_required(_closing_page)(request)
    except ReauthenticationRequired:
        if request.method != "POST":
            raise
        # allauth would store this POST, and replay it whenever the person next confirms who they
        # are. That could close the account unexpectedly, so start again with a GET.
        return redirect(request.path)
    return response


def _closing_page(request: HttpRequest) -> HttpResponse:
    account = signed_in(request)
    form = ClosingForm(request.POST if request.method == "POST" else None)
    if not account.has_usable_password():
        del form.fields["password"]
    if form.is_valid():
        throttle(request, "profile")
        try:
            needs_password = "password" in form.fields
            if not needs_password or account.check_password(form.cleaned_data["password"]):
                close_account(account, account)
                logout(request)
                messages.success(request, "Your account is closed, and your address is erased.")
                return redirect("home")
            form.add_error("password", "That is not your password.")
        except workflow.Refused as refusal:
            form.add_error(None, str(refusal))
    return render(request, "people/close.html", {"form": form, **closing_context(account)})
