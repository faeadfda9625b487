"""The NID, the version and the date."""

import datetime

import pytest

from tests.urnkit.registration.samples import OLD_STYLE, SHEETS, VALUES, codes, laid_out, read_one


def read_with(**values):
    return read_one(laid_out("{label}:\n", values=VALUES | values))


@pytest.mark.parametrize(
    "text",
    [
        "SHEETS",
        '"sheets"',
        "“sheets”",
        "`sheets`",
        "**sheets**",
        "sheets.",
        "'sheets' requested",
        "SHEETS Requested of IANA.",
        '"sheets" (requested of IANA)',
        "sheets (formal)",
        "Requested of IANA: sheets",
        "Requested of IANA (formal): sheets",
        "urn:sheets",
        "urn:sheets:",
        'The NID "sheets" is requested.',
        "The namespace ID sheets is requested.",
        'To be assigned.  Request the string "sheets".',
        "Request is made for a formal assignment:\n\nsheets",
    ],
)
def test_the_nid_among_the_words_of_a_request(text):
    reading = read_with(nid=text)
    assert (reading.template, reading.kind, reading.findings) == (SHEETS, "formal", [])


@pytest.mark.parametrize(
    "text", ["sheets\nIt was first used in 1998.", "sheets, as the members call them"]
)
def test_a_remark_on_the_nid_is_kept(text):
    reading = read_with(nid=text)
    assert reading.template.nid == "sheets"
    assert reading.template.additional_information.endswith(text)
    assert codes(reading.findings) == ["unplaced-text"]


@pytest.mark.parametrize(
    "nid", ["my_nid", "two words", "x", "-dash", "dash-", "\u212aelvin", "a.b"]
)
def test_a_malformed_nid_is_left_for_the_linter_to_refuse(nid):
    assert read_with(nid=nid).template.nid == nid


@pytest.mark.parametrize(
    ("text", "nid"),
    [
        ("urn-7", "urn-7"),
        ("URN-12 (assigned by IANA)", "urn-12"),
        ("urn-N", ""),
        ("urn-<n>", ""),
        ("urn-xxx (to be assigned)", ""),
        ("Assigned by IANA (informal)", ""),
        ("To be assigned", ""),
        ("informal", ""),
    ],
)
def test_an_informal_nid(text, nid):
    reading = read_with(nid=text)
    assert (reading.template.nid, reading.kind) == (nid, "informal")


def test_a_number_asked_for_as_a_formal_nid_is_formal():
    assert read_with(nid="urn-9 (formal)").kind == "formal"


def test_a_request_that_names_no_nid_takes_it_from_its_examples():
    reading = read_with(nid="Requested of IANA (formal)")
    assert (reading.template.nid, codes(reading.findings)) == ("sheets", ["nid-inferred"])


def test_tbd_is_not_a_nid():
    assert read_with(nid="TBD").template.nid == ""


@pytest.mark.parametrize(
    ("text", "version", "findings"),
    [
        ("1.0", 1, []),
        ("v2", 2, []),
        ("Version 3.", 3, []),
        ("02", 2, []),
        ("One", 1, []),
        ("2.1", 2, ["unplaced-text"]),
        ("2 (replaces RFC 99901)", 2, ["unplaced-text"]),
        ("0.9", None, ["version-unreadable", "unplaced-text"]),
        ("as in RFC 9990", None, ["version-unreadable", "unplaced-text"]),
        ("TBD", None, ["placeholder"]),
    ],
)
def test_versions(text, version, findings):
    reading = read_with(version=text)
    assert (reading.template.version, codes(reading.findings)) == (version, findings)


@pytest.mark.parametrize(
    "text",
    [
        "2024-3-19",
        "2024/03/19",
        "2024 03 19",
        "2024–03–19",
        "20240319",
        "2024-03-19T10:00:00Z",
        "2024-Mar-19",
        "19Mar2024",
        "19 March 2024",
        "19th of March, 2024",
        "Tuesday, March 19, 2024",
        "Mar. 19 2024",
        "19.03.2024",
        "03/19/2024",
    ],
)
def test_dates(text):
    reading = read_with(date=text)
    assert (reading.template.date, reading.findings) == (datetime.date(2024, 3, 19), [])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("03/04/2020", "date-ambiguous"),
        ("03/19/24", "date-ambiguous"),
        ("19-Mar-24", "date-ambiguous"),
        ("March 2024", "date-unreadable"),
        ("2023-02-29", "date-unreadable"),
    ],
)
def test_a_date_is_never_guessed(text, code):
    reading = read_with(date=text)
    assert reading.template.date is None
    assert (reading.findings[0].code, reading.findings[0].line) == (code, 7)
    assert text in reading.template.additional_information


def test_a_day_that_equals_its_month_is_not_ambiguous():
    assert read_with(date="04/04/2020").template.date == datetime.date(2020, 4, 4)


@pytest.mark.parametrize(
    "text",
    [
        "Version 2\n      Date: 2004-03-19",
        "Version 2\n      2004-03-19",
        "Registration version: 2; registration\n      date: 2004-03-19",
        "-  version number:  2\n      -  date:  2004-03-19",
        "Date: 19 March 2004\n      Version: 2",
        "Version 2, 2004-03-19",
        "Registration version number:\n         2\n      Registration date:\n         2004-03-19",
    ],
)
def test_the_old_templates_registration_information(text):
    old = "Registration Version Number: 1\n      Registration Date: 2004-03-19"
    reading = read_one(OLD_STYLE.replace(old, text))
    assert (reading.template.version, reading.template.date) == (2, datetime.date(2004, 3, 19))
    assert reading.findings == []
