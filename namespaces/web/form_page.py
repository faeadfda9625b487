"""A page with one form that calls one function of namespaces.names."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from namespaces.models import Branch
from namespaces.names.branches.upkeep import BadSetting
from namespaces.names.writing.rows import RowsRefused
from namespaces.refusals import NoteNeeded, Refused
from namespaces.rights import Actor
from registry.accounts.current_user import signed_in
from registry.http.unsent_forms import keeps_unsent_form, take_unsent_form

F = TypeVar("F", bound=forms.Form)


def actors_page(view: Callable[..., Any]) -> Callable[..., HttpResponse]:
    """Decorate a view: it is given the Actor, and a refusal outside its form is a 403."""

    @wraps(view)
    def wrapper(request: HttpRequest, **arguments: Any) -> Any:
        try:
            return view(request, Actor(signed_in(request)), **arguments)
        except Refused as refusal:
            raise PermissionDenied(refusal) from None

    return keeps_unsent_form(login_required(wrapper))


def maintained_branch(by: Actor, pk: int) -> Branch:
    branch = get_object_or_404(Branch, pk=pk)
    by.require_maintains(branch)
    return branch


def form_for(request: HttpRequest, kind: type[F], **initial: Any) -> F:
    """Return the form as it was sent, or as it was typed before a sign-in ended, or new."""
    if request.method == "POST":
        return kind(request.POST, request.FILES, initial=initial)
    unsent = take_unsent_form(request)
    return kind(initial=initial | (unsent.dict() if unsent else {}))


def form_page(
    request: HttpRequest,
    form: forms.Form,
    act: Callable[..., HttpResponse | None],
    template: str = "forms/page.html",
    **context: Any,
) -> HttpResponse:
    """Call `act` with a valid form's fields. Unless it returns a reply, show the form again.

    The template takes `title`, `introduction`, `button`, and `back`, the thing that is acted on.
    """
    try:
        if form.is_valid() and (reply := act(**form.cleaned_data)):
            return reply
    except RowsRefused as refusal:
        for problem in refusal.problems:
            form.add_error(problem.field if problem.field in form.fields else None, problem.message)
    except Refused as refusal:
        field = (
            refusal.field
            if isinstance(refusal, BadSetting)
            else "reason"
            if isinstance(refusal, NoteNeeded)
            else ""
        )
        form.add_error(field if field in form.fields else None, str(refusal))
    return render(request, template, {"form": form, **context})


def done(request: HttpRequest, message: str, where: Any) -> HttpResponse:
    messages.success(request, message)
    return redirect(where)
