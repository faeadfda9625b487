"""A registrar sets the site's logo and texts, and every page that should show them does."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client

from namespaces.caching import invalidation, site_profile
from namespaces.models import Action, Event, SiteProfile
from namespaces.rights import OPERATOR
from namespaces.static_copy.site import export_site
from namespaces.takedown.redaction import take_down
from namespaces.workflow.own_site.profile import change_profile
from registry.http.error_replies import error
from tests.backup.losing import back_up, machine_that_is_lost
from tests.factories import make_branch
from tests.pages import form_data, html, press, text

from .images import png

pytestmark = pytest.mark.django_db

PAGE, SAVE = "/admin/namespaces/siteprofile/", "Save and publish"
TEXTS = {"introduction": "We name ferns.", "privacy_notice": "We keep little.", "imprint": "Us."}


@pytest.fixture
def admin(as_, registrar):
    return as_(registrar)


def save(client, page=None, logo=None, **typed):
    if logo is not None:
        typed["logo"] = SimpleUploadedFile("logo.png", logo)
    return press(client, page or client.get(PAGE), SAVE, **typed)


def links(response, within):
    return set(html(response).xpath(f"//{within}//a/@href")) & {"/privacy/", "/imprint/"}


def test_a_new_site_links_to_nothing_that_it_lacks(client, admin):
    page = client.get("/accounts/signup/")
    assert (links(page, "body"), html(page).xpath("//img")) == (set(), [])
    assert {client.get(at).status_code for at in ("/privacy/", "/imprint/", "/logo.png")} == {404}
    assert "No privacy notice yet" in text(admin.get("/admin/"))


def test_what_is_saved_is_published_and_recorded(client, admin, registrar):
    page = save(admin, logo=png(), **TEXTS)
    assert "Saved and published: introduction, privacy notice, imprint, logo." in text(page)
    assert "We name ferns." in text(client.get("/"))
    assert "We keep little." in text(client.get("/privacy/"))
    page = client.get("/accounts/signup/")
    assert links(page, "footer") == links(page, "form") == {"/privacy/", "/imprint/"}
    logo = client.get(html(page).xpath("//header//img/@src")[0])
    assert (logo.content, logo["Content-Type"]) == (png(), "image/png")
    assert "You changed nothing" in text(save(admin))
    assert Event.objects.get(action=Action.CHANGE_SITE).actor == registrar


def test_signing_in_through_an_institution_links_to_the_notice(client, settings):
    change_profile(OPERATOR, **TEXTS)
    settings.OIDC = {"name": "Example University", "origin": "http://127.0.0.1:9"}
    page = html(client.get("/accounts/login/"))
    assert page.xpath("//form[contains(@action, 'sso')]//a[@href='/privacy/']")


def test_a_new_logo_has_a_new_address_and_everything_can_be_removed(client, admin):
    first, second = (
        html(save(admin, logo=png(width), **TEXTS)).xpath("//header//img/@src") for width in (3, 4)
    )
    assert first != second
    assert "but not both" in text(save(admin, logo=png(), remove_logo="on"))
    page = save(admin, remove_logo="on", privacy_notice=" \n")
    assert (html(page).xpath("//img"), links(client.get("/"), "footer")) == ([], {"/imprint/"})


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"logo": b"GIF89a"}, "not a PNG"),
        ({"logo": png() + bytes(300_000)}, "limited to 200 kB"),
        ({"example": "urn:isbn:1"}, "must be a valid URN"),
        ({"example": "ferns"}, "must be a valid URN"),
        ({"introduction": "x" * 2_001, "logo": png()}, "Choose its file again"),
    ],
)
def test_a_refusal_saves_nothing_and_keeps_the_text(admin, typed, cause):
    page = save(admin, imprint="Our address", **typed)
    assert (cause in text(page), "Our address" in text(page)) == (True, True)
    assert not SiteProfile.objects.exists()


def test_a_stale_page_replaces_no_newer_logo_or_text_unasked(admin):
    stale = admin.get(PAGE)
    save(admin, logo=png(4), imprint="Newer")
    page = save(admin, stale, logo=png(5), introduction="Mine")
    assert "Imprint is now “Newer”. The logo is now" in text(page)
    save(admin, page)
    profile = SiteProfile.read()
    assert (profile.logo, profile.imprint, profile.introduction) == (png(4), "Newer", "Mine")


def test_a_notice_outlives_the_sign_in_of_its_writer(admin, registrar):
    _, data = form_data(html(admin.get(PAGE)), SAVE, privacy_notice="An hour’s work")
    client = Client()
    client.post(PAGE, data)
    client.force_login(registrar)
    assert "An hour’s work" in text(client.get(PAGE))
    assert not SiteProfile.objects.exists()


def test_markdown_has_headings_and_tables_and_no_html_or_images(client):
    notice = (
        "# One\n### Two\n\n| a |\n| -: |\n| b |\n\n<b>x</b> ![i](https://example.org/i.png)\n"
        "[here](/imprint/) [a](javascript:x) [b](//example.org/) [c](/\\example.org)"
    )
    change_profile(OPERATOR, privacy_notice=notice)
    (document,) = html(client.get("/privacy/")).find_class("document")
    assert [each.tag for each in document.xpath("h2 | h3 | .//td")] == ["h2", "h3", "td"]
    assert document.xpath(".//b | .//img | .//@style") == []
    addresses = ["https://example.org/i.png", "/imprint/", "/%5Cexample.org"]
    assert document.xpath(".//a/@href") == addresses


def test_pages_read_the_profile_once_for_each_change(monkeypatch, django_assert_num_queries):
    monkeypatch.setattr(invalidation, "POLL_SECONDS", 60)
    monkeypatch.setattr(invalidation, "_seen", None)
    site_profile.current()
    with django_assert_num_queries(0):
        Client().get("/guide/")


def test_the_page_for_an_outage_needs_no_database(rf, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert error(rf.get("/"), 503, "It is away.").status_code == 503


def test_a_takedown_reaches_the_pages(client):
    change_profile(OPERATOR, imprint="Ask Quillon Zephyrine.")
    assert "Quillon" in text(client.get("/imprint/"))
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert "Ask [redacted]." in text(client.get("/imprint/"))


def test_a_backup_carries_it(client, tmp_path):
    with machine_that_is_lost():
        change_profile(OPERATOR, png(), **TEXTS)
        path = back_up(tmp_path / "backup")
    call_command("restore", path)
    assert client.get("/logo.png").content == png()
    assert SiteProfile.objects.values(*TEXTS).get() == TEXTS


def test_the_static_copy_carries_it_until_it_is_removed(tmp_path):
    change_profile(OPERATOR, png(), **TEXTS)
    branch = make_branch("urn:example:")
    export_site(tmp_path)
    site = tmp_path / "site"
    front = (site / "index.html").read_text()
    assert f'href="/branch/{branch.pk}/"' in front
    assert all(each in front for each in ("We name ferns.", '"/privacy/"', '"/logo.png?'))
    assert "We keep little." in (site / "privacy/index.html").read_text()
    assert (site / "logo.png").read_bytes() == png()
    change_profile(OPERATOR, b"", privacy_notice="")
    export_site(tmp_path)
    assert not (site / "privacy").exists()
    assert not (site / "logo.png").exists()


def test_a_new_site_leads_its_registrar_to_the_first_steps(admin, owner):
    def main_buttons():
        return html(admin.get("/admin/")).xpath("//a[@class='button']/text()")

    assert main_buttons() == ["Set up your site"]
    assert "Open a branch" in text(admin.get("/requests/mine/"))
    change_profile(OPERATOR, png(), introduction="We name ferns.")
    assert "Write your privacy notice and imprint." in text(admin.get("/admin/"))
    change_profile(OPERATOR, png(), privacy_notice="We keep little.", imprint="Example Society")
    assert "Make this site your own" not in text(admin.get("/admin/"))
    assert main_buttons() == ["Find your namespace"]
    make_branch("urn:example:", owner)
    assert main_buttons() == ["Open the queue"]
