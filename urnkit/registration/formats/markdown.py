r"""Remove Markdown's escapes and link marks from a field's text, leaving its code as it is.

For example, "a\_b" becomes "a_b", and "[our site](https://example.org/)" becomes "our site
<https://example.org/>".
"""

import re

from .line_writer import address_after

# "[label](https://…)", but not a picture ("![…]") or an escaped bracket.
LINK = r"(?<![!\\])\[(?P<label>[^\[\]]{1,300}+)\]\((?P<address>(?:https?://|mailto:)[^\s()]++)\)"
# A line that starts with a heading's "#" or with bold text.
_SIGNS = re.compile(r"^ {0,3}(?:#{1,6} |(?:[-*] |\| ?)?\*\*)\W{0,2}\w", re.M)
_FENCE = re.compile(r"^( *+(?:```|~~~))", re.M)
_CODE = (
    r"`[^`\n]++`"  # text in backticks
    r"|(?<=\n\n)(?> {4,}+(?![-*+] |\d+\. ).++\n?)++"  # an indented block, unless it is a list
    r"|(?<!\S)\^\S++"  # a word that starts with "^", which is a regular expression
)
# Code, an escape or a link. Only the listed characters count as escaped, because a backslash before
# any other is more likely part of a regular expression.
_INLINE = re.compile(rf"(?P<code>{_CODE})|\\(?P<escaped>[*_=<>\[\]#])|{LINK}")


def is_markdown(text: str) -> bool:
    return _SIGNS.search(text) is not None


def without_markup(text: str) -> str:
    # A fence is the ``` around a code block. Splitting at fences gives prose, a fence, code, a
    # fence, prose and so on, so every fourth piece is prose.
    pieces = _FENCE.split(text)
    pieces[::4] = (_INLINE.sub(_inline_text, prose) for prose in pieces[::4])
    return "".join(pieces)


def link_text(link: re.Match[str]) -> str:
    """Return a match of LINK as plain text, such as "our site <https://example.org/>"."""
    return link["label"] + address_after(link["label"], link["address"])


def _inline_text(match: re.Match[str]) -> str:
    """Return the replacement for a match of _INLINE. Code is returned unchanged."""
    if match["address"]:
        return link_text(match)
    return match["code"] or match["escaped"]
