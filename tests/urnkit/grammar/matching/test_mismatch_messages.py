import pytest

from tests.urnkit.grammar.helpers import BUILTIN, check, check_result, conforms, make


def marked(result):
    """Return the name from the marked character on, and the message."""
    [found] = result["findings"]
    return result["input"][found["position"] :], found["message"]


@pytest.mark.parametrize(
    ("name", "rest", "words"),
    [
        ("isbn:9990000000099", "990000000099", "“999”. The rest would fit isbn-13 after “978” or"),
        ("isbn:123-0-306-40615-7", "123-0-306-40615-7", "wrong prefix, “123”"),
        ("isbn:978-0-306-40615-8", "8", "“8” should be “7”"),
        ("isbn:0306406152-", "-", "stray “-”"),
        ("isbn:97", "", "ends too early"),
        ("dev:mac:0024befffe804ff1:", ":", "stray “:”"),
        ("dev:MAC:0024befffe804ff1", "MAC:0024befffe804ff1", "would fit mac after “mac:”"),
        ("dev:ops:32473-Kettle", "", "ends too early"),
        ("oid:1.3.6..", "..", "stray “..”"),
        ("fdc:example.org:2024:", "", "after “:”. While reading ResourceId"),
    ],
)
def test_a_built_in_rule_marks_the_cause(name, rest, words):
    found, message = marked(check_result(f"urn:{name}", BUILTIN))
    assert found == rest
    assert words in message


@pytest.mark.parametrize(
    ("nss", "rest", "words"),
    [
        ("disc:1", "disc:1", "It must start with “book:” or “map:”."),
        ("boot:x", "t:x", "wrong prefix, “boot:”"),
        ("BOOK:x", "x", "does not allow “x”"),
        ("boo", "", "ends too early"),
        ("map:1/", "/", "stray “/”"),
    ],
)
def test_so_does_a_registrants_grammar(nss, rest, words):
    found, message = marked(check('NSS = ( "book" / "map" ) ":" 1*DIGIT', nss))
    assert found == rest
    assert words in message


@pytest.mark.parametrize(
    ("validator", "before", "wrong", "right", "after"),
    [
        ("isbn", "0-8044-2957-", "1", "X", ""),
        ("issn", "2049-363", "1", "0", ""),
        ("gs1", "9638507", "5", "4", ""),
        ("isan", "0000-0000-D07A-0090-", "R", "Q", "-0000-0000-X"),
        ("isan", "0000-0000-D07A-0090-Q-0000-0000-", "Y", "X", ""),
        ("eic", "10YDE-VE-------", "3", "2", ""),
        ("nbn-de", "de:bvb:12-bsb00103137-", "4", "3", ""),
        ("luhn", "7992739871", "4", "3", "-"),
        ("damm", "572", "7", "4", ""),
        ("verhoeff", "236", "4", "3", ""),
        ("mod11-2", "079", "0", "X", ""),
        ("mod11-10", "0794", "6", "5", ""),
        ("mod37-2", "G123489654321", "Z", "Y", ""),
        ("mod37-36", "A12425GABC1234002", "N", "M", ""),
        ("mod97-10", "794", "45", "44", ""),
    ],
)
def test_a_wrong_check_digit_is_marked_and_corrected(validator, before, wrong, right, after):
    rules = make('NSS = "x:" code\ncode = 1*pchar', validators=f"{validator} code")
    found, message = marked(check(rules, f"x:{before}{wrong}{after}"))
    assert found == wrong + after
    assert f"“{wrong}” should be “{right}”" in message
    assert conforms(rules, f"x:{before}{right}{after}")


@pytest.mark.parametrize(
    ("validator", "nss", "words"),
    [
        ("isbn", "9770306406158", "prefix “977”"),
        ("isbn", "978030640615", "10 or 13 digits"),
        ("issn", "2049-363", "8 digits"),
        ("isan", "0000-0000-D07G-0090-Q", "16 or 24 hex digits"),
        ("luhn", "12a4", "a character that it excludes"),
    ],
)
def test_a_check_digit_is_not_blamed_for_another_fault(validator, nss, words):
    found, message = marked(check(make(validators=validator), nss))
    assert found == nss
    assert words in message
