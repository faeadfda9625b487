"""Undo what a mail program adds to the plain body of an e-mail: a signature, and wrapped lines."""

import re
from collections.abc import Iterator

from urnkit.registration.template.heading_vocabulary import is_exact_label

# The line above a signature or a mailing list's footer.
_SIGNATURE = re.compile(r"^(?:-- |_{40,})$", re.M)
_LONGEST_SIGNATURE = 20  # lines


def body_text(text: str, flowing: str) -> str:
    """Return a plain body without its signature, and with its wrapped lines rejoined.

    `flowing` is "flowed" if a line that ends in a space continues on the next line, "delsp" if that
    space must also be deleted, or "" if the lines are to stay as they are.
    """
    # Find the first line near the end that looks like "-- " and has only a signature below it.
    signature = _SIGNATURE.search(text, max(len(text) - 2000, 0))
    while signature and not _is_signature(text[signature.end() :]):
        signature = _SIGNATURE.search(text, signature.end())
    if signature:
        text = text[: signature.start()]
    if flowing:
        text = "".join(_unflowed(text, deletes_space=flowing == "delsp"))
    return text


def _is_signature(text: str) -> bool:
    """Return whether the text after a "-- " line is short, and has no label of a template."""
    lines = text.strip().split("\n")
    labels = (line.partition(":")[0].strip("> ") for line in lines)
    return len(lines) <= _LONGEST_SIGNATURE and not any(map(is_exact_label, labels))


def _unflowed(text: str, deletes_space: bool) -> Iterator[str]:
    """Undo format=flowed (RFC 3676), in which a line that ends in a space runs on to the next."""
    # A line's depth is the number of ">" that quote it. Only lines of equal depth are joined.
    unfinished_depth = None  # the depth of the previous line if it runs on, or None if it ended
    for line in text.split("\n"):
        depth = len(line) - len(line.lstrip(">"))
        content = line[depth:].removeprefix(" ")
        if depth != unfinished_depth:  # This line starts a new one in the result.
            if unfinished_depth is not None:
                yield "\n"
            if depth:
                yield ">" * depth + " "
        if content.endswith(" ") and content.strip():
            unfinished_depth = depth
            yield content[:-1] if deletes_space else content
        else:
            unfinished_depth = None
            yield f"{content}\n"
