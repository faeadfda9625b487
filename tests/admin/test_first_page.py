import datetime

from django.utils import timezone

from namespaces.models import Request
from tests.factories import approve_and_register, submitted
from tests.pages import text


def days_ago(request, days):
    then = timezone.now() - datetime.timedelta(days=days)
    Request.objects.filter(pk=request.pk).update(submitted=then, waiting_since=then)
    return request


def test_a_registrar_sees_how_long_reviews_take_and_what_is_stuck(as_, owner, expert, registrar):
    for nid, days in (("ferns", 2), ("mosses", 4), ("lichens", 30)):
        approve_and_register(days_ago(submitted(owner, nid), days), expert)
    assert "Nothing is stuck" in text(as_(registrar).get("/admin/"))
    late = days_ago(submitted(owner, "algae"), 20)
    page = text(as_(registrar).get("/admin/"))
    assert "Usually 4.0 days, and 30.0 at most" in page
    assert f"{late} is stuck. It has waited 20 days for the experts." in page


def test_a_quick_review_is_not_said_to_take_no_time(as_, owner, expert, registrar):
    approve_and_register(submitted(owner), expert)
    assert "Less than a day. That is the median of 1 request" in text(as_(registrar).get("/admin/"))


def test_people_are_found_by_search_and_shown_with_their_address(as_, owner, registrar):
    field = {"app_label": "namespaces", "model_name": "body", "field_name": "representatives"}
    found = as_(registrar).get("/admin/autocomplete/", field | {"term": "own"}).json()
    assert [each["text"] for each in found["results"]] == ["Owner (owner@example.org)"]
