import io

import pytest
from django.core.management import CommandError, call_command

from namespaces import workflow
from namespaces.models import Comment, Round
from tests.factories import make_branch, record, submitted
from tests.pages import html, text

PAGE, PHONE = "/admin/namespaces/takendown/redact/", "+1 202 555 0143"


@pytest.fixture(autouse=True)
def planted(owner, expert):
    request = submitted(owner, purpose=f"Names ferns. Ring {PHONE}.")
    workflow.suggest(request, expert, "syntax", "Ask at 202-555-0143.")
    make_branch("urn:example:", owner, contact=PHONE)
    return request


def confirm(client, **changes):
    (form,) = html(client.post(PAGE, {"passage": PHONE, "note": "Private."})).xpath("//main//form")
    return client.post(PAGE, dict(form.form_values()) | {"confirm": "1"} | changes, follow=True)


def run(monkeypatch, *arguments, encoding="utf-8"):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(f"{PHONE}\r\n".encode(encoding))))
    call_command("redact", "--reason", "Private.", *arguments, stdout=(output := io.StringIO()))
    return output.getvalue()


def test_what_holds_most_of_it_is_ticked_and_goes_too(as_, registrar):
    assert "so it is gone" in text(confirm(as_(registrar)))
    assert Comment.objects.get().suggestion == "Ask at [redacted]."


def test_it_is_not_called_gone_while_a_part_is_left(as_, registrar):
    page = text(confirm(as_(registrar), part=""))
    assert "found more" in page
    assert "is gone" not in page


def test_it_is_not_called_gone_while_a_name_holds_it(as_, registrar):
    record("urn:example:1-202-555-0143")
    page = text(confirm(as_(registrar)))
    assert "those never change" in page
    assert "is gone" not in page


def test_every_kind_of_page_links_to_it(as_, registrar, planted):
    record("urn:example:a")
    pages = ["/namespaces/example/", "/branches/urn:example:", "/names/urn:example:a"]
    for address in [planted.get_absolute_url(), *pages]:
        assert PAGE in as_(registrar).get(address).text, address


def test_the_command_lists_and_then_redacts(monkeypatch):
    assert "urn:example: (contact)" in run(monkeypatch, "--dry-run")
    assert PHONE in Round.objects.get().purpose
    assert "so it is gone" in run(monkeypatch, encoding="utf-16")
    assert Round.objects.get().purpose == "Names ferns. Ring [redacted]."
    with pytest.raises(CommandError, match="Nothing on this site"):
        run(monkeypatch)


def test_the_command_fails_if_any_is_left(monkeypatch):
    record("urn:example:1-202-555-0143")
    with pytest.raises(SystemExit, match="1"):
        run(monkeypatch)


def test_the_command_leaves_it_in_no_earlier_preview(monkeypatch, as_, registrar):
    as_(registrar).post(PAGE, {"passage": PHONE})
    preview = f"{PAGE}?job={registrar.jobs.get().pk}"
    assert PHONE in as_(registrar).get(preview).text
    run(monkeypatch)
    assert as_(registrar).get(preview).status_code == 404
