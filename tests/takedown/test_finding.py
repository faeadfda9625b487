import pytest

from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.passages.marks import replaced


def redacted(words, text):
    return replaced(text, Passage(words).spans(text))


def look_alikes(words, text):
    passage = Passage(words)
    found = passage.look_alikes(text, besides=passage.spans(text))
    assert passage.may_be_in(text) or not found
    return [text[start:end] for (start, end), _ in found]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Call Pat Example now", "Call [redacted] now"),
        ("Pat\n    Example, Pat  Example", "[redacted], [redacted]"),
        ("> Pat\n> Exam\n> ple.", "> [redacted]."),
        ("a = b ; Pat\n      ; Example", "a = b ; [redacted]"),
        ("İ PAT EXAMPLE’s", "İ [redacted]’s"),
        ("Ask `Pat` Example", "Ask `[redacted]"),
        ("Pat **Example**, _Pat_ ~~Example~~", "[redacted]**, _[redacted]~~"),
        ("Pat\\\nExample", "[redacted]"),
        ("[Pat](https://example.org/) Example", "[[redacted]"),
        ("pat_example, pat.example@example.org", "[redacted], [redacted]@example.org"),
        ("?q=%22Pat%20Example%22", "?q=%22[redacted]%22"),
    ],
)
def test_a_passage_is_found_however_it_is_written(text, expected):
    assert redacted("Pat Example", text) == expected


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        ("`Pat` **Example**", "Ask Pat Example.", "Ask [redacted]."),
        ("+1 202 555 0143", "Ring +1 (202) 555-0143.", "Ring [redacted]."),
        ("+1 202 555 0143", "Room 7 +12025550143. 2 rings", "Room 7 [redacted]. 2 rings"),
        (
            "555 0143",
            "Tel.555-0143, 555 0144\n555 0143\n2.",
            "Tel.[redacted], 555 0144\n[redacted]\n2.",
        ),
        ("555", "Room 15552, or 555", "Room 15552, or [redacted]"),
        ("act", "A contact can act [redacted]", "A contact can [redacted] [redacted]"),
        ("山田太郎", "こちらは山田　太郎です", "こちらは[redacted]です"),
        ("555 0143", "電話555-0143です", "電話[redacted]です"),
        ("Jürgen Müller", "/J%C3%BCrgen_M%C3%BCller?a=%FF", "/[redacted]?a=%FF"),
        ("Zoë", "[Ask](/Zo%C3%AB) or /Zo%C3%ABs", "[Ask](/[redacted]) or /Zo%C3%ABs"),
        ("J%C3%BCrgen", "Ask Jürgen", "Ask [redacted]"),
        ("Zoë", "Ask Zoe\u0308.", "Ask [redacted]."),
        ("Νίκος Παπάς", "ΝΊΚΟΣΠΑΠΆΣ", "[redacted]"),
        ("555 0143", "Ring \uff15\uff15\uff15-0143", "Ring [redacted]"),
        ("Jo Großmann", "JO GROSSMANN", "[redacted]"),
        ("JO GROSSMANN", "Jo Großmann", "[redacted]"),
        ("I\u015f\u0131k Y\u0131lmaz", "IŞIK YILMAZ", "[redacted]"),
        ("★☆★", "a ★☆★ b", "a [redacted] b"),
    ],
)
def test_a_passage_is_found_in_any_script(words, text, expected):
    assert redacted(words, text) == expected


@pytest.mark.parametrize(
    ("words", "text", "look_alike"),
    [
        ("202 555 0143", "tel:+12025550143", "+12025550143"),
        ("+1 202 555 0143", "Ring +1 202 555 01439.", "+1 202 555 01439"),
        ("555 0143", "Ring 310-555-0143.", "555-0143"),
        ("555 0143", "Ring (310) 555 0143.", "555 0143"),
        ("555 0143", "Account 555 0143 77", "555 0143"),
        ("555 0143", "Part AB5550143", "AB5550143"),
        ("Pat Example", "A spat example", "spat example"),
        ("Pat Example", "Pat Example-Sample", "Pat Example"),
        ("Pat Example", "/Pat%20Example%C3%A9", "Pat%20Example%C3%A9"),
        ("Patricia Exampleton", "Patricia Exampletons", "Patricia Exampletons"),
        ("jo@example.org", "mary.jo@example.org", "jo@example.org"),
        ("jo@example.org", "jo@example.org.example", "jo@example.org"),
        ("example.org/a", "https://example.org/a/b", "example.org/a"),
        ("Ann", "Mary-Ann cannot", "Ann"),
        ("Dean Example", "100%Dean Example", "Dean Example"),
        ("עדי דוגמה", "סעדי דוגמה", "סעדי דוגמה"),
    ],
)
def test_inside_a_longer_word_or_number_it_is_only_a_look_alike(words, text, look_alike):
    assert redacted(words, text) == text
    assert look_alikes(words, text) == [look_alike]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ring 161-496-0123", ["161-496-0123"]),
        ("Ring (0161) 496 0123.", ["(0161) 496 0123"]),
        ("Switchboard +44 161 496 0999.", ["+44 161 496 0999"]),
        ("Ring +44 161 496 0123", []),
        ("Ring 0123", []),
    ],
)
def test_most_of_a_passage_is_a_look_alike(text, expected):
    assert look_alikes("+44 161 496 0123", text) == expected


@pytest.mark.parametrize(
    ("words", "text", "look_alike"),
    [
        ("jo@garden.example", "https://jo.garden.example/map", "jo.garden.example"),
        ("jo@garden.example", "Ask Jo. Garden example of a map", "Jo. Garden example"),
        ("jo.ann@example.org", "To joann@example.org", "joann@example.org"),
        ("garden.example", "A garden example", "garden example"),
        (
            "12 Harbour Road, Exampleton",
            "At 12 Harbour Rd, Exampleton.",
            "12 Harbour Rd, Exampleton",
        ),
        ("Pat Example", "Ask Pat Quentin Example now", "Pat Quentin Example"),
        ("Jürgen Müller", "By Jurgen Muller.", "Jurgen Muller"),
        ("Jürgen Müller", "By Juergen Mueller.", "Juergen Mueller"),
        ("Jurgen Muller", "By Jürgen Müller.", "Jürgen Müller"),
        ("Zoë", "Ask Zoe", "Zoe"),
    ],
)
def test_another_address_or_spelling_is_a_look_alike(words, text, look_alike):
    assert redacted(words, text) == text
    assert look_alikes(words, text) == [look_alike]


@pytest.mark.parametrize(
    "text", ["JO@Garden.example", "jo @ garden.example", "jo%40garden.example"]
)
def test_an_address_is_found_in_any_case_and_spacing(text):
    assert redacted("jo@garden.example", text) == "[redacted]"


def test_the_same_ends_alone_make_no_look_alike():
    assert look_alikes("Pat Example", "A paper on the table") == []
