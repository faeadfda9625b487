import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from namespaces.models import Branch, Name, Token
from namespaces.names.branches.maintainers import take_back
from namespaces.rights import OPERATOR
from tests.factories import make_account, make_branch, record
from tests.pages import html, press, text

E = "urn:example:"
PAGE = f"/branches/{E}"


@pytest.fixture
def client(as_, owner):
    make_branch(E, owner, mint="n{sequence}")
    return as_(owner)


def follow(client, page, label):
    (link,) = html(page).xpath(f"//main//a[normalize-space()='{label}']/@href")
    return client.get(link.partition("#")[0], follow=True)


def open_form(client, label):
    return follow(client, client.get(PAGE), label)


def test_add_edit_withdraw_and_reinstate(client):
    page = press(
        client, open_form(client, "Add a name"), "Add the name", urn=f"{E}a", urls="nonsense"
    )
    assert "not an http or https address" in text(page)
    page = press(client, page, "Add the name", urls="https://example.org/a")
    page = press(client, follow(client, page, "Edit"), "Save", title="Ferns")
    page = press(client, follow(client, page, "Withdraw"), "Withdraw")
    assert "needs a reason" in text(page)
    page = press(client, page, "Withdraw", reason="Burnt.")
    assert "has been withdrawn" in text(page)
    assert "never given out again" in text(
        press(client, open_form(client, "Add a name"), "Add the name", urn=f"{E}a")
    )
    press(client, follow(client, page, "Reinstate"), "Reinstate", reason="Found.")
    assert Name.objects.values_list("state", "title").get() == ("assigned", "Ferns")


def test_a_mint_form_sent_twice_mints_one_name(client):
    page = open_form(client, "Mint a name")
    for each in (page, page, open_form(client, "Mint a name")):
        minted = press(client, each, "Mint a name", state="reserved")
    assert Name.objects.count() == 2
    press(client, follow(client, minted, "Delete"), "Delete")
    assert Name.objects.get().urn == f"{E}n1"


def test_an_upload_shows_what_would_change_first(client):
    file = SimpleUploadedFile("names.csv", f"URN;Shelf\n{E}a;1\nurn:oid:1;2\n".encode())
    page = press(client, open_form(client, "Upload a list"), "Check the file", file=file)
    for words in ("will add 1 name.", "Line 3.", "left out: Shelf", f"deleted: 1 Line 2. {E}a"):
        assert words in text(page)
    assert not Name.objects.exists()
    assert "1 bad row skipped" in text(press(client, page, "Load the good rows"))
    assert "1 name added" in text(press(client, page, "Load the good rows"))
    assert f"{E}a,".encode() in b"".join(follow(client, client.get(PAGE), "Names as CSV"))


def test_a_large_upload_points_to_the_command(client):
    file = SimpleUploadedFile("names.csv", b"x" * (51 * 2**20))
    assert "import_names" in text(
        press(client, open_form(client, "Upload a list"), "Check the file", file=file)
    )


def test_delegating_offers_the_separator_and_counts_the_names(client, outsider, as_):
    record(f"{E}dfn:1")
    form = follow(client, open_form(client, "People"), "Delegate a branch")
    page = press(
        client,
        form,
        "Open the branch",
        prefix=f"{E}dfn",
        maintainers=f"{outsider.email}, new@example.org",
    )
    assert "hands over 1 recorded name" in text(page)
    page = press(client, page, f"Use {E}dfn:")
    assert "new@example.org is invited" in text(page)
    assert "Outsider" not in text(page)
    assert not Branch.objects.get(prefix=f"{E}dfn:").maintainers.exists()
    for invited in (as_(make_account("new")), as_(outsider)):
        press(invited, invited.get("/requests/mine/"), "Accept")
    assert Branch.objects.get(prefix=f"{E}dfn:").maintainers.count() == 2
    assert f"{E}dfn:" in text(client.get("/namespaces/example/"))


def test_a_registrar_opens_a_top_branch(as_, registrar, owner):
    client = as_(registrar)
    form = follow(client, client.get("/namespaces/isbn/"), "Open a branch")
    page = press(client, form, "Open the branch", prefix="urn:isbn:951-", maintainers=owner.email)
    assert "urn:isbn:978-951-" in text(page)
    page = press(client, page, "Open the branch", prefix="urn:isbn:978-951-", reason="The agency.")
    assert "does not vouch" in text(press(client, page, "Confirm"))
    assert client.get("/branches/urn:isbn:978-951-").status_code == 200


def test_settings(client):
    form = open_form(client, "Settings")
    assert "not a placeholder" in text(press(client, form, "Save", mint="{x}"))
    press(client, form, "Save", title="Examples", next_number="40")
    assert Branch.objects.values_list("title", "mint", "next_number").get() == (
        "Examples",
        "n{sequence}",
        40,
    )


def test_a_token_is_shown_once_and_can_be_revoked(client):
    secret = (
        html(press(client, client.get("/accounts/tokens/"), "Make a token"))
        .get_element_by_id("token")
        .text
    )
    page = client.get("/accounts/tokens/")
    assert (secret in text(page), Token.objects.get().prefix) == (False, E)
    press(client, page, "Revoke")
    assert not Token.objects.exists()


def test_search_finds_a_name_and_a_branch(client):
    record(f"{E}a", title="Ferns")
    assert html(client.get("/", {"q": "URN:EXAMPLE:a"})).xpath(
        f"//a[@href='/names/{E}a']/text()"
    ) == ["Ferns"]
    assert html(client.get("/", {"q": E})).xpath(f"//a[@href='{PAGE}']")
    assert f"{E}a" in text(client.get(PAGE, {"q": "fern"}))
    assert "No name matches" in text(client.get(PAGE, {"q": "moss"}))


def test_a_link_that_has_lost_its_last_separator_still_leads_to_the_branch(client, owner):
    for prefix in (f"{E}a:", f"{E}b."):
        make_branch(prefix, owner)
    for prefix in (E, f"{E}a:", f"{E}b."):
        assert client.get(f"/branches/{prefix[:-1]}")["Location"] == f"/branches/{prefix}"
    assert client.get(f"/branches/{E}c").status_code == 404


def test_going_back_and_changing_the_mint_form_mints_another_name(client):
    page = open_form(client, "Mint a name")
    for title in ("Ferns", "Moss"):
        press(client, page, "Mint a name", title=title)
    assert dict(Name.objects.values_list("urn", "title")) == {f"{E}n1": "Ferns", f"{E}n2": "Moss"}


def test_nothing_says_that_its_former_holder_keeps_a_branch_that_is_taken_back(client, outsider):
    child = make_branch(f"{E}a:", outsider, organisation="Example University")
    record(f"{E}a:1")
    pages = [f"/names/{E}a:1", f"/branches/{E}a:", f"/api/v1/branches/?under={E}"]
    assert all("Example University" in client.get(page).text for page in pages)
    take_back(child, OPERATOR, "It has left.")
    assert not any("Example University" in client.get(page).text for page in pages)


@pytest.mark.parametrize(
    ("meanwhile", "said"),
    [
        ({"urls": ["https://example.org/new"]}, "is now “https://example.org/new”"),
        ({"state": "withdrawn", "reason": "Lost."}, "is now “withdrawn”"),
    ],
)
def test_an_older_form_of_a_name_says_what_changed(as_, owner, meanwhile, said):
    make_branch("urn:example:", owner)
    name, client = record("urn:example:a", urls=["https://example.org/old"]), as_(owner)
    older = client.get(f"/name/{name.pk}/edit/")
    record(name.urn, update=True, **meanwhile)
    page = press(client, older, "Save", title="Typed")
    assert said in text(page)
    again = press(client, page, "Save")
    stored = Name.objects.values().get()
    assert stored == stored | meanwhile
    assert "Typed" in again.text
