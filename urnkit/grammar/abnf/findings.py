"""Helpers that make errors and warnings about a namespace's rules.

Most findings concern the ABNF, so the defaults are that field and RFC 8141 §6.4.2, which asks for
it.
"""

from urnkit.urn import Finding

MAX_FINDINGS = 20  # of one kind; more would bury the first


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
