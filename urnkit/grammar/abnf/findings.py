"""Helpers that make errors and warnings about a namespace's rules.

Each finding names the form field that it concerns, and the section of RFC 8141 that applies. Most
concern the grammar, so the defaults are the field "abnf" and §6.4.2, which asks for a grammar.
"""

from urnkit.urn import Finding

MAX_FINDINGS = 20  # the most that a check reports of one kind, so that its list stays readable


def error(
    code: str, message: str, *, field: str = "abnf", section: str = "6.4.2", line: int | None = None
) -> Finding:
    return Finding(code, "error", field, message, section, line=line)


def warning(
    code: str,
    message: str,
    *,
    field: str = "abnf",
    section: str = "6.4.2",
    line: int | None = None,
    example: str | None = None,
) -> Finding:
    return Finding(code, "warning", field, message, section, line=line, example=example)


def quote_literal(text: str, limit: int = 80) -> str:
    """Put text in quotes exactly as written, but cut short and with unprintables replaced."""
    shown = text[:limit]
    if not shown.isprintable():
        shown = "".join(character if character.isprintable() else "�" for character in shown)
    return f"“{shown}…”" if len(text) > limit else f"“{shown}”"
