"""Lists that were not saved as UTF-8."""

import sys

import pytest

from namespaces.models import Name
from tests.sample_lists import name_file, rows

TITLES = {
    "cp1250": ["Dějiny české řeči", "Průvodce Šumavou"],
    "iso8859-2": ["Źródła do dziejów Śląska", "Księga wieczysta"],
    "cp1251": ["История города", "Старые карты"],
    "cp1252": ["Ærø og København", "Søkort over Århus"],
    "cp1253": ["Χάρτης της Αθήνας", "Ιστορία"],
    "mac-roman": ["Plan détaillé de Sète", "L’été à Paris"],
    "shift_jis": ["東京の歴史", "古い地図"],
    "utf-32": ["Plain", "古い地図"],
}


def listed(titles):
    return "urn;title\r\n" + "".join(f"urn:example:{n};{t}\r\n" for n, t in enumerate(titles))


@pytest.mark.parametrize("encoding", TITLES)
def test_titles_are_read_in_their_own_encoding(encoding):
    titles = TITLES[encoding]
    assert [row["title"] for row in rows(listed(titles).encode(encoding))] == titles


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8", "utf-16-le", "utf-32"])
def test_a_late_letter_counts(encoding):
    titles = ["plain" * 300] * 200 + TITLES["cp1250"]
    assert [row["title"] for row in rows(listed(titles).encode(encoding))] == titles


def test_utf_8_needs_none_of_the_detectors_memory(monkeypatch):
    monkeypatch.setitem(sys.modules, "chardet", None)
    titles = ["古い地図" * 100] * 300  # The sample ends within a character.
    assert [row["title"] for row in rows(listed(titles))] == titles


def test_a_guess_shows_the_words_that_it_gives():
    (note,) = name_file(listed(TITLES["cp1251"]).encode("cp1251")).notes
    assert "cp1251, which gives “История”, “города”" in note
    assert name_file(listed(TITLES["cp1251"]).encode()).notes == []


@pytest.mark.parametrize("row", ["urn:example:čaj,", "urn:example:a,https://example.org/čaj"])
def test_a_guess_makes_no_name_and_no_address(row):
    data = f"urn,url\n{row}".encode("cp1250")
    assert rows(data) == ["encoding-unknown"]
    assert rows(data, encoding="cp1250") == rows(f"urn,url\n{row}")


def test_a_wrong_guess_can_be_mended(load):
    data = listed(["Mapa Čech"]).encode("cp852")
    load(data)
    load(data, "--update", "--encoding=cp852")
    assert Name.objects.get().title == "Mapa Čech"
