"""Download for IANA, from a draft and from a namespace's page."""

from tests.factories import TEXTS, approve_and_register, drafted, registered, revision_of
from tests.pages import html, press, text
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.registration import read_document

ABNF = "NSS = 1*DIGIT"


def template_in(reply):
    (reading,) = read_document(reply.content)
    return reading.template


def test_a_draft_downloads_with_its_grammar_in_syntax(as_, owner):
    page = as_(owner).get(f"/requests/{drafted(owner, abnf=ABNF).pk}/edit/")
    file = press(as_(owner), page, "Download for IANA")
    assert max(map(len, file.text.splitlines())) <= 72
    assert find_abnf(template_in(file).syntax) == ABNF
    assert template_in(file).assignment.split() == TEXTS["assignment"].split()


def test_a_draft_with_two_grammars_is_not_downloaded(as_, owner):
    request = drafted(owner, abnf=ABNF, syntax="NSS = 1*ALPHA")
    page = as_(owner).get(f"/requests/{request.pk}/edit/")
    assert "must be sent one grammar" in text(press(as_(owner), page, "Download for IANA"))


def test_a_local_namespace_is_a_first_registration_at_iana(client, owner, expert):
    namespace = registered(owner, expert)
    approve_and_register(revision_of(namespace, owner, purpose="Names mosses."), expert)
    page = html(client.get("/namespaces/herbarium/"))
    (link,) = page.xpath("//a[text()='Download for IANA']/@href")
    sent = template_in(client.get(link))
    assert (sent.version, sent.purpose, sent.revision_information) == (1, "Names mosses.", "")
    assert client.get("/namespaces/isbn/for-iana.txt").status_code == 404


def test_an_informal_number_is_left_to_iana(client, owner, expert):
    registered(owner, expert, kind="informal", abnf='name = "urn:urn-N:" 1*DIGIT')
    file = client.get("/namespaces/urn-9/for-iana.txt")
    assert "urn-9" not in file.text
    assert '"urn:urn-N:"' in template_in(file).syntax
