from namespaces import workflow
from namespaces.models import Stance
from tests.factories import resubmit, submitted
from tests.pages import buttons, html, press, text
from urnkit.registration import read_document


def test_it_shows_what_changed_word_by_word(client, owner):
    request = submitted(owner, purpose="Names dried ferns.")
    resubmit(request, purpose="Names pressed\nferns.")
    (diff,) = html(client.get(request.get_absolute_url())).find_class("diff")
    assert [(each.tag, each.text.strip()) for each in diff] == [
        ("del", "dried"),
        ("ins", "pressed"),
    ]


def test_each_round_keeps_its_address_and_downloads(client, owner):
    request = submitted(owner, purpose="Names dried ferns.")
    resubmit(request, purpose="Names mosses.")
    assert "dried ferns" in text(client.get(f"/requests/{request.pk}/rounds/1/"))
    file = client.get(f"/requests/{request.pk}/rounds/2/template.txt")
    assert read_document(file.content)[0].template == request.round.template


def test_anyone_signed_in_comments_on_a_field(client, as_, owner, outsider):
    address = submitted(owner).get_absolute_url()
    assert buttons(client.get(address)) == []
    client = as_(outsider)
    assert buttons(client.get(address)) == ["Comment"]
    page = press(client, client.get(address), "Comment", text="Which herbaria?", field="purpose")
    assert "About: Purpose Which herbaria?" in text(page)


def test_a_refused_comment_is_kept(as_, owner):
    client = as_(owner)
    page = client.get(submitted(owner).get_absolute_url())
    refused = press(client, page, "Comment", text="y" * 20_001)
    assert "limited to 20,000" in text(refused)
    assert "y" * 20_001 in text(refused)


def test_withdrawing_is_confirmed_first(as_, owner, outsider):
    client, request = as_(owner), submitted(owner)
    address = request.get_absolute_url()
    forged = {"action": "withdraw", "confirm": "yes", "seen": request.page_key}
    assert as_(outsider).post(address, forged).status_code == 403
    question = press(client, client.get(address), "Withdraw")
    assert "Withdrawn" not in text(client.get(address))
    assert "Withdrawn" in text(press(client, question, "Confirm"))


def test_the_report_records_the_review(client, owner, expert):
    request = submitted(owner, track="standards", documentation="")
    address = f"/requests/{request.pk}/report.txt"
    assert client.get(address).status_code == 404
    workflow.take_position(request, expert, Stance.APPROVE, "Sound & complete.")
    report = client.get(address).text
    assert "Expert: Approves" in report
    assert "Warning in Documentation: Documentation is missing." in report
    assert "> Sound & complete." in report
    assert request.round.purpose in report


def test_my_requests_says_whose_turn_it_is(as_, owner, expert):
    submitted(owner)
    workflow.take_position(submitted(owner, "other"), expert, Stance.REQUEST_CHANGES, "More.")
    turns = html(as_(owner).get("/requests/mine/")).xpath("//tbody/tr/td[3]")
    assert [cell.text_content()[:16] for cell in turns] == ["Your turn", "With the experts"]
