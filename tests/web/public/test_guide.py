import urnkit
from tests.pages import html


def test_the_guide_first_asks_whether_a_nid_is_needed(client, db):
    page = html(client.get("/guide/"))
    assert page.xpath("//main//h2/@id")[0] == "needed"
    uuid, tag, https = page.xpath("//main//dl[1]//br/following-sibling::code/text()")
    assert urnkit.check(uuid).valid
    assert (tag[:4], https[:6]) == ("tag:", "https:")


def test_an_unregistered_nid_is_offered_the_other_ways_first(client, db):
    page = html(client.post("/check/", {"urn": "urn:bridges:17"}))
    (finding,) = page.xpath("//ul[@class='findings']/li")
    words = finding.text_content()
    for way in ("urn:uuid:", "tag:", "https", "a branch"):
        assert words.index(way) < words.index("register one")
    assert page.xpath("//a[@href='/guide/#needed']")


def test_the_guide_links_to_the_lists_own_page(client, db):
    links = html(client.get("/guide/")).xpath("//main//a/@href[contains(., 'ietf.org')]")
    assert "https://mailman3.ietf.org/mailman3/lists/urn@ietf.org/" in links
    assert [link for link in links if link.startswith("mailto:")] == ["mailto:urn@ietf.org"]
