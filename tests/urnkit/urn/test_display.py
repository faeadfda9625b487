import pytest

from urnkit.urn import display, display_findings


@pytest.mark.parametrize(
    ("nss", "shown", "codes"),
    [
        ("caf%C3%A9", "café", []),
        ("%e6%97%a5%F0%9F%93%9A", "日📚", []),
        ("a%2Cb%20%0A", "a%2Cb%20%0A", []),
        ("%C3%28%C0%AF%ED%A0%80", "%C3%28%C0%AF%ED%A0%80", []),
        ("%D0%B0123", "\u0430123", ["urn-lookalike"]),
        ("%E2%84%AA", "\u212a", ["urn-lookalike"]),
        ("a%E2%80%AEb", "a%E2%80%AEb", ["urn-invisible"]),
        ("%C2%85%C2%A0%E3%85%A4", "%C2%85%C2%A0%E3%85%A4", ["urn-invisible"]),
    ],
)
def test_display(nss, shown, codes):
    assert display("urn:ex:" + nss) == "urn:ex:" + shown
    assert [finding.code for finding in display_findings("urn:ex:" + nss)] == codes
