"""Serve the site's own logo, privacy notice and imprint."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.caching import site_profile


@require_safe
def legal_page(request: HttpRequest, slug: str) -> HttpResponse:
    for page in site_profile.current().legal_pages:
        if page.slug == slug:
            return render(request, "public/legal_page.html", {"page": page})
    raise Http404("This site’s operator has not published that page.")


@require_safe
def logo(request: HttpRequest) -> HttpResponse:
    content = site_profile.current().logo
    if not content:
        raise Http404("This site has no logo.")
    return HttpResponse(content, content_type="image/png")
