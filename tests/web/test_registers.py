"""A branch as a published register: its page, its grammar, searching it and delegating in it."""

import pytest

from namespaces.models import Branch, Invitation
from namespaces.names.writing.batches import write_names
from namespaces.people.tokens import make_token
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR
from tests.factories import make_branch, record
from tests.pages import press, text

R = "urn:example:r:"


@pytest.fixture
def register(owner):
    return make_branch(R, owner, title="Harbour lights", introduction="Kept **well**.<script>")


def test_a_thousand_names_show_on_one_page(register, client):
    write_names([{"urn": f"{R}{n:04}", "title": "<b>"} for n in range(1_001)], OPERATOR)
    record(f"{R}secret", state="reserved")
    page = client.get(register.get_absolute_url())
    assert (page.text.count('<th scope="row"'), "1,001 public names" in text(page)) == (1_000, True)
    assert "<strong>well</strong>" in page.text
    assert not any(each in page.text for each in ("<b>", "<script>", "secret"))


def test_the_front_page_finds_names_and_branches(register, client):
    assert "?nid=beacon" in client.get("/", {"q": "beacon"}).text
    record(f"{R}beacon")
    record(f"{R}beacon2", state="reserved")
    found = client.get("/", {"q": "beacon"}).text
    assert (f"{R}beacon" in found, "beacon2" in found, "?nid=" in found) == (
        True,
        False,
        False,
    )
    assert f"Branch {R}" in text(client.get("/", {"q": "harbour lights"}))


def test_a_grammar_is_tried_first_and_then_narrows_the_branch(register, owner, as_, client):
    record(f"{R}old")
    page = as_(owner).get(f"/branch/{register.pk}/grammar/")
    outside = press(page.client, page, "Propose a pattern", examples="urn:example:s:1")
    assert "Begin it with the branch’s prefix" in text(outside)
    built = press(page.client, page, "Propose a pattern", examples=f"{R}1\n{R}22")
    tried = press(page.client, built, "Use this grammar")
    assert ("1 recorded name breaks" in text(tried), Branch.objects.get().rules) == (True, {})
    assert "has its grammar" in text(press(page.client, tried, "Use this grammar", accepted="1"))
    assert "has changed since" in text(press(page.client, built, "Use this grammar", once="late"))

    make_branch(f"{R}x", owner)
    with pytest.raises(Refused, match="breaks the grammar"):
        record(f"{R}x1")
    assert record(f"{R}3")
    assert record(f"{R}old", update=True, title="It stays")
    reply = client.get("/api/v1/urns/check/", {"urn": f"{R}old"}).json()
    assert (reply["valid"], reply["findings"][-1]["code"]) == (True, "branch-grammar")


def test_a_branch_is_delegated_through_the_api(register, owner, outsider, client):
    def send(prefix, token, **more):
        body = {"prefix": prefix, "maintainers": ["new@example.org"], **more}
        headers = {"Authorization": f"Bearer {token}"}
        return client.post("/api/v1/branches/", body, "application/json", headers=headers)

    own = make_token(owner)
    assert send(f"{R}a:", "wrong")["WWW-Authenticate"].endswith('error="invalid_token"')
    for token in (make_token(outsider), make_token(owner, f"{R}b:")):
        assert send(f"{R}a:", token).status_code == 403
    assert "ends in a letter" in send(f"{R}a", own).json()["detail"]
    assert [send(f"{R}a:", own).status_code for _ in range(2)] == [201, 409]
    assert Invitation.objects.get().branch.prefix == f"{R}a:"


def test_an_unknown_filter_is_named(register, client):
    reply = client.get("/api/v1/names/", {"under": R, "status": "withdrawn"})
    assert (reply.status_code, "Did you mean “state”?" in reply.json()["detail"]) == (400, True)


def test_no_token_is_made_that_could_never_write(register, owner, as_):
    with pytest.raises(Refused, match="No valid name"):
        make_token(owner, "urn:isbn:abc")
    page = as_(owner).get("/accounts/tokens/")
    assert "no branch there" in text(press(page.client, page, "Make a token", prefix="urn:oid:1."))


def test_a_reserved_name_says_where_a_resolver_sends_others(owner, as_):
    make_branch(R, owner, resolver="https://example.org/{NSS}")
    page = as_(owner).get(record(f"{R}1", state="reserved").get_absolute_url())
    assert "to https://example.org/r" in text(page)


def test_a_proposed_grammar_keeps_the_prefix_as_it_is(owner, as_):
    branch = make_branch("urn:example:fi:", owner)
    page = as_(owner).get(f"/branch/{branch.pk}/grammar/")
    built = press(page.client, page, "Propose a pattern", examples=f"{branch}map-1\n{branch}map-22")
    press(page.client, built, "Use this grammar")
    assert f"{branch}map-{{number}}" in text(page.client.get(f"/branch/{branch.pk}/about/"))
