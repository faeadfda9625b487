"""A stand-in commits each fault of real repositories."""

import datetime
from itertools import count

import pytest

from namespaces.harvesting.decoding import Decoder
from namespaces.models import Depositor, HistoryEntry, Name
from registry.outbox.models import Message
from tests.harness.repository import Theses, epicur, error, reply
from tests.harness.web_server import Answer

from .conftest import PREFIX, REPO, harvest, names, said

ALL = {str(number): [f"{REPO}{number}"] for number in range(5)}


def once(at, change):
    """Meddle with the page that starts there, the first time."""
    turns = count()
    return lambda start, page: change(page) if start == at and not next(turns) else page


def test_characters_that_xml_forbids_are_stripped_and_counted(source, repository):
    repository.meddle = once(2, lambda p: "\n" + p.replace("t-2<", "t-\x0b2&#x1F;&#0;\uffff<"))
    run = harvest(source)
    assert (names(), run.counts["stripped"]) == (ALL, 4)


def test_a_reference_is_judged_whole_wherever_the_pieces_end():
    text = f"<a><b>{'x' * 1_000}&#x1F;&#228;ö&amp;</b></a>".encode()
    for cut in range(1_000, len(text)):
        decoded = "".join(Decoder([text[:cut], text[cut:]]).texts())
        assert decoded.endswith("x&#228;ö&amp;</b></a>")


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1", "UTF-16"])
def test_the_declared_encoding_is_used(source, repository, encoding):
    repository.records = [epicur(f"{PREFIX}ä", f"{REPO}ö")]
    repository.meddle = lambda _, page: page.replace("UTF-8", encoding).encode(encoding)
    harvest(source)
    assert names() == {"%C3%A4": [f"{REPO}%C3%B6"]}


def test_a_byte_outside_the_encoding_spoils_only_its_record(source, repository):
    repository.records[:2] = epicur(f"{PREFIX}ä", REPO), epicur(f"{PREFIX}1", f"{REPO}ö")
    repository.meddle = lambda _, page: page.encode("latin-1")
    assert (said(harvest(source)).keys(), names().keys()) == ({"0", "1"}, {"2", "3", "4"})


@pytest.mark.parametrize(
    "fault",
    [
        lambda page: page[:-60],
        lambda page: Answer(page[:-60], headers={"Content-Length": len(page)}),
        lambda page: "",
        lambda page: Answer(status=502),
    ],
)
def test_a_page_that_fails_is_tried_again(source, repository, fault):
    repository.meddle = once(2, fault)
    assert (harvest(source).counts["records"], names()) == (5, ALL)


def test_nothing_is_taken_from_a_page_that_stays_cut_short(source, repository):
    repository.meddle = lambda start, page: page[:-60] if start == 2 else page
    run = harvest(source)
    assert (run.outcome, "cut short" in run.cause, names().keys()) == ("failed", True, {"0", "1"})
    repository.meddle = lambda start, page: page
    assert (harvest(source).counts["created"], names()) == (3, ALL)


def test_it_waits_for_as_long_as_it_is_asked_to(source, repository):
    repository.meddle = once(2, lambda _: Answer(status=503, headers={"Retry-After": "1"}))
    assert harvest(source).outcome == "done"
    assert repository.asked[2].time - repository.asked[1].time >= 1
    repository.meddle = lambda *_: Answer(status=503, headers={"Retry-After": "86400"})
    assert "long wait: 24 hours" in harvest(source).cause


def test_an_expired_token_begins_the_list_again_and_repeats_nothing(source, repository):
    repository.meddle = once(4, lambda _: error("badResumptionToken"))
    run = harvest(source)
    assert (run.counts["records"], run.counts["created"], names()) == (5, 5, ALL)
    assert HistoryEntry.objects.exclude(name=None).count() == 5


def test_it_begins_again_only_a_few_times(source, repository):
    repository.meddle = lambda start, page: error("badResumptionToken") if start else page
    assert (harvest(source).outcome, len(repository.asked)) == ("failed", 8)


@pytest.mark.parametrize(("token", "outcome"), [("\n  ", "done"), ("a/b+c=2", "partial")])
def test_a_blank_or_repeated_token_ends_the_list(source, repository, token, outcome):
    repository.meddle = lambda _, page: page.replace("n></res", f"n>{token}</res")
    assert (harvest(source).outcome, names(), len(repository.asked)) == (outcome, ALL, 3)


def test_endless_pages_with_nothing_new_end_the_run(source, repository):
    page = "<ListRecords><resumptionToken>a/b+c={}</resumptionToken></ListRecords>"
    repository.meddle = lambda start, _: reply(page.format(start + 1))
    assert "no new record" in harvest(source).cause


def test_it_asks_from_the_day_before_the_last_whole_run_by_the_sources_clock(source, repository):
    repository.meddle = lambda start, page: page.replace("2026-03-01", f"2031-03-0{start + 1}")
    harvest(source)
    repository.meddle = lambda *_: error("noRecordsMatch")
    assert harvest(source).outcome == "done"
    first = {"verb": "ListRecords", "metadataPrefix": "epicur"}
    lists = [each.query for each in repository.asked if "resumptionToken" not in each.query]
    assert lists == [first, first | {"from": "2031-02-28"}]


def test_it_asks_for_everything_now_and_then(source, repository):
    harvest(source)
    assert harvest(source).since
    Depositor.objects.update(read_in_full=datetime.date(2020, 1, 1))
    assert harvest(source).since is None


def test_a_source_that_takes_no_date_is_read_in_full(source, repository):
    harvest(source)
    repository.meddle = once(0, lambda _: Answer(error("badArgument"), 422))
    run = harvest(source)
    assert (run.outcome, run.since, run.counts["unchanged"]) == ("done", None, 5)


def test_a_deleted_record_is_told_of_once_and_its_name_stays(source, repository, owner):
    harvest(source)
    Message.objects.all().delete()
    repository.records[1] = None
    assert said(harvest(source), "dropped").keys() == {"t-1"}
    assert said(harvest(source), "dropped") == {}
    (mail,) = Message.objects.all()
    assert (mail.recipient, "no longer gives" in mail.subject) == (owner.email, True)
    assert (names(), {each.state for each in Name.objects.all()}) == (ALL, {"assigned"})


def test_a_deleted_header_counts_even_with_metadata(source, repository):
    repository.meddle = lambda _, page: page.replace("<header>", '<header status="deleted">', 1)
    assert (harvest(source).counts["deleted"], names().keys()) == (3, {"1", "3"})


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (Answer("No.", 403), "bot wall"),
        (Answer("<!DOCTYPE html><html><p>Making sure you are no bot<br></html>"), "bot wall"),
        (Answer("<html>", 404), "status 404"),
        (Answer(error("cannotDisseminateFormat")), "ListMetadataFormats"),
        (Answer(reply("<Identify/>")), "not a list of records"),
        (Answer("<rss><channel/></rss>"), "not a list of records"),
        (Answer('<!DOCTYPE a [<!ENTITY b "c">]><OAI-PMH>&b;</OAI-PMH>'), "DOCTYPE"),
        (Answer(f"<!--{'x' * 70_000}--><!DOCTYPE a><OAI-PMH/>"), "DOCTYPE"),
        (Answer("<OAI-PMH>" + "<a>" * 300 + "</a>" * 300 + "</OAI-PMH>"), "nested too deeply"),
        (Answer('<?xml version="1.0" encoding="hex"?><a/>'), "encoding"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_source_that_cannot_be_read_says_why(source, repository, answer, cause):
    repository.meddle = lambda *_: answer
    run = harvest(source)
    assert (run.outcome, cause in run.cause) == ("failed", True), run.cause


def test_mail_goes_when_it_starts_failing_and_not_each_time(source, repository):
    Message.objects.all().delete()
    for is_failing, mails in [(True, 1), (True, 1), (False, 1), (True, 2)]:
        repository.meddle = lambda _, page, fails=is_failing: Answer(status=500) if fails else page
        harvest(source)
        assert Message.objects.count() == mails
    assert "status 500" in Message.objects.last().body


def test_a_source_outside_the_guard_fails_and_is_not_asked(source, repository, settings):
    settings.FETCH_ALLOW = []
    assert ("FETCH_ALLOW" in harvest(source).cause, repository.asked) == (True, [])


def test_one_endless_page_is_taken_in_steps(source, repository):
    repository.records, repository.page_size = Theses(2_500), 2_500
    assert harvest(source).counts["created"] == 2_500
