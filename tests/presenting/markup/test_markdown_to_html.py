import lxml.html
import pytest
from django.core.management import call_command

from namespaces.models import Comment
from namespaces.presenting.markup.markdown_to_html import markdown_to_html
from namespaces.presenting.markup.text_to_html import text_to_html
from namespaces.presenting.template_tags import comment_to_html
from tests.backup.test_backup import VERSION_1


def rendered(text):
    return lxml.html.fragment_fromstring(str(markdown_to_html(text)), create_parent="div")


def tags(text):
    return [each.tag for each in rendered(text).iterdescendants()]


def test_markdown_is_rendered():
    text = "# Head\n**a** *b* `c`\nd\n\n- e\n\n> f\n\n```abnf\ng\n```"
    assert " ".join(tags(text)) == "p p strong em code br ul li blockquote p pre"


@pytest.mark.parametrize(
    "text",
    [
        'NSS = 1*DIGIT ":" 2*4ALPHA 1*("-" 1*HEXDIG)',
        "NSS = *ALPHA *DIGIT <any_other_thing>",
        "Both urn:ex:*:a and urn:ex:b:* match.",
        "<script>x</script> <img src=x> <b>y</b>",
        "[a](javascript:alert(1)) [b](data:text/html,x) <vbscript:x> [c](/accounts/logout/)",
    ],
)
def test_what_is_no_markup_here_reads_as_it_was_typed(text):
    assert rendered(text).text_content().strip() == text
    assert set(tags(text)) <= {"p", "code"}


def test_links_are_marked_and_an_image_is_only_a_link():
    text = "![RFC 1](https://example.org/a.png) https://example.org/b RFC 8141"
    links = rendered(text).xpath("//a")
    assert tags(text) == ["p", "a", "a", "a"]
    assert {link.get("rel") for link in links} == {"nofollow ugc"}
    assert links[0].get("href") == "https://example.org/a.png"


@pytest.mark.parametrize(
    "text",
    [">" * 50 + " word", "- " * 40 + "word", ">>>>>word\n\n" * 1500, "[" * 5000 + "word"],
    ids=["quotes", "lists", "many", "brackets"],
)
def test_deep_nesting_neither_swells_nor_loses_words(text):
    html = markdown_to_html(text)
    assert html.count("word") == text.count("word")
    assert len(html) < 6 * len(text) + 2_100


def test_a_comment_from_before_markdown_reads_as_it_did():
    text = "One *two*\n_three_ <four>\n\nNSS = *DIGIT*"
    assert comment_to_html(Comment(text=text)) == text_to_html(text)
    assert "One *two*\n_three_ &lt;four&gt;" in text_to_html(text)


def test_the_comments_in_an_old_backup_stay_plain(db):
    call_command("restore", VERSION_1)
    assert set(Comment.objects.values_list("markup", flat=True)) == {"plain"}
