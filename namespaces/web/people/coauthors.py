"""The page on which a request's co-authors are invited and removed."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from namespaces import workflow
from namespaces.models import OfferedPost, Request
from namespaces.presenting.people import change_invitations
from namespaces.rights import is_party
from registry.accounts.current_user import signed_in


@login_required
def coauthors(request: HttpRequest, pk: int) -> HttpResponse:
    account = signed_in(request)
    req = Request.objects.written_by(account).filter(pk=pk).first()
    if req is None:
        raise Http404("You have no draft with that number.")
    people = {str(each.pk): each for each in req.current_coauthors()}
    if leaver := people.get(request.POST.get("remove", "")):
        try:
            workflow.remove_coauthor(req, account, leaver)
        except workflow.Refused as refusal:
            messages.error(request, str(refusal))
        else:
            messages.success(request, f"{leaver} is no longer a co-author.")
            return redirect("my-requests" if leaver == account else request.path)
    form = change_invitations(request, OfferedPost.COAUTHOR, req)
    if form is None:  # An invitation was sent or cancelled.
        return redirect(request.path)
    # Only the registrant, or a maintainer of the revised namespace, may invite or remove others.
    leads = is_party(account, req)
    context = {"req": req, "people": people.values(), "form": form, "leads": leads}
    return render(request, "people/coauthors.html", context)
