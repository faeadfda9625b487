"""The base class of the pages that have one form, and call one function of a lower layer.

A subclass sets `form_class` and `template_name`, and writes two methods. `find` looks up what the
URL names and checks the person's rights. `act` gets the valid fields, and makes the change. A page
that replaces stored values also overrides `stored`, so that an outdated form is refused.
"""

from contextlib import AbstractContextManager
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.views.generic import FormView

from namespaces.locks import registry_lock
from namespaces.models import Branch
from namespaces.presenting.forms import Form
from namespaces.refusals import Busy, Refused
from namespaces.rights import Actor
from registry.accounts.current_user import signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.jobs.models import Job


class FormPage(FormView[Any]):
    """Find the subject, show the form, and call `act` with its fields once they are valid.

    A refusal while finding the subject is a 403. One from `act` is shown in the form.
    """

    form_class: Any = Form
    template_name = "forms/page.html"
    # Whether the page adds names. If so, it warns when the site is on hold after a restore.
    takes_names = False
    title = introduction = ""
    button = "Confirm"
    subject: Any = None  # what `find` returned, such as a branch or a name
    # A form that was posted after the session had expired. It is shown again after signing in.
    unsent: QueryDict | None = None

    @classmethod
    def as_view(cls, **attributes: Any) -> Any:
        view: Any = super().as_view(**attributes)
        return keeps_unsent_form(login_required(view))

    def find(self, **url_kwargs: Any) -> Any:
        """Return the subject that the URL's parameters name, if this person may act on it.

        For /branch/7/add/, `url_kwargs` is {"pk": 7}, and the subject is that branch.
        """

    def stored(self) -> dict[str, Any]:
        """Return the stored values that the form replaces or relies on, by field name or label.

        The form is refused if any of them has changed since the page was shown.
        """
        return {}

    def lock(self) -> AbstractContextManager[Any]:
        """Return the lock under which `stored` cannot change."""
        return registry_lock()

    def act(self, *args: Any, **fields: Any) -> HttpResponse:
        """Make the change, given the form's cleaned fields, and return the response."""
        raise NotImplementedError

    def done(self, message: str, where: Any = None) -> HttpResponse:
        """Report success, and redirect to `where`, or else to the subject's own page."""
        messages.success(self.request, message)
        return redirect(where or self.subject)

    def job_in_query(self) -> Job | None:
        """Return the job that `?job=` names, if it is this person's.

        A finished job sends the person back with that parameter, so the page can show its report.
        """
        number = self.request.GET.get("job", "")
        if not number.isdecimal():
            return None
        return self.account.jobs.filter(pk=number[:18]).first()  # 18 digits fit in 64 bits.

    def job_of_this_page(self) -> Job | None:
        """Return the job that `?job=` names, but only if it sends the person back to this page."""
        job = self.job_in_query()
        if job and job.result.get("page", "").startswith(f"{self.request.path}?"):
            return job
        return None

    def dispatch(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> Any:
        if str(request.method).lower() not in self.http_method_names:
            return self.http_method_not_allowed(request)
        self.account = signed_in(request)
        self.by = Actor(self.account)
        self._find()
        if request.method != "POST" or not self.stored():
            return super().dispatch(request, *args, **url_kwargs)
        # The form compares `stored` with what its page showed. Hold the lock from that comparison
        # until `act` has finished.
        with self.lock():
            self._find()  # Again, since the subject may have changed before the lock was taken.
            return super().dispatch(request, *args, **url_kwargs)

    def _find(self) -> None:
        try:
            self.subject = self.find(**self.kwargs)
        except Refused as refusal:
            raise PermissionDenied(refusal) from None

    def get_form_kwargs(self) -> dict[str, Any]:
        options = super().get_form_kwargs()
        stored = self.stored()
        # The initial values are the stored ones, overridden by the page's own, and then by those of
        # any unsent form.
        options |= {"stored": stored, "initial": stored | options["initial"]}
        is_posted = "data" in options
        if not is_posted and (unsent := take_unsent_form(self.request)):
            options["initial"] |= unsent.dict()
            self.unsent = unsent
        return options

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        context = super().get_context_data(**context)
        if isinstance(self.subject, Branch):
            context["branch"] = self.subject  # The page then has the branch's tabs.
        if self.unsent:
            # `unsent.dict()` is wrong for checkboxes: it keeps only one value for each name, and
            # has no entry for a cleared box. So let each checkbox's widget read its own value.
            form = context["form"]
            for name, field in form.fields.items():
                if isinstance(field.widget, forms.CheckboxInput | forms.CheckboxSelectMultiple):
                    ticks = field.widget.value_from_datadict(self.unsent, self.request.FILES, name)
                    form.initial[name] = ticks
        return context

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            return self.act(**form.cleaned_data)
        except Refused as refusal:
            # A refusal to write names lists several problems. Any other refusal is one problem.
            problems = getattr(refusal, "problems", [refusal])
            for problem in problems:
                field = problem.field if problem.field in form.fields else None
                form.add_error(field, problem.message)
            if isinstance(refusal, Busy):
                context = self.get_context_data(form=form)
                return self.render_to_response(context, status=503, headers={"Retry-After": "5"})
        return self.form_invalid(form)


class BranchFormPage(FormPage):
    """A form that only the maintainers of a branch may use."""

    def find(self, **url_kwargs: Any) -> Branch:
        branch = get_object_or_404(Branch, **url_kwargs)
        self.by.require_maintains(branch)
        return branch
