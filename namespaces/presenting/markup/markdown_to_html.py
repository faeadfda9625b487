"""A comment's Markdown as HTML, with no HTML or images of its writer's, and only safe links."""

from collections.abc import Sequence
from typing import Any

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from namespaces.caching.computed_once import computed_once

from .text_to_html import linkify

SAFE_SCHEMES = ("http://", "https://", "mailto:")
DEEPEST = 12
MOST_GROWTH = 6  # what escaping alone can do to a text
_LONGEST_URN = 200


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(SAFE_SCHEMES)


@computed_once
def markdown_to_html(text: str) -> SafeString:
    """Return the text as HTML. One that nests or swells beyond reason is shown as it was typed."""
    tokens = _parser.parse(text)
    if all(token.level < DEEPEST for token in tokens):  # The parser drops what lies too deep.
        html: str = _parser.renderer.render(tokens, _parser.options, {})
        if html and len(html) <= MOST_GROWTH * len(text) + 2_000:
            return mark_safe(html)
    return format_html('<pre tabindex="0">{}</pre>', text)


def _literal_star(state: StateInline, silent: bool) -> bool:
    """Keep ABNF's repetition, as in 1*DIGIT, and a URN's wildcard from marking emphasis."""
    source, at = state.src, state.pos
    before, after = source[at - 1 : at], source[at + 1 : at + 2]
    if source[at] != "*" or not before.strip() or "*" in (before, after):
        return False
    word = source[max(at - _LONGEST_URN, 0) : at].split()[-1].lower()
    repeats = before.isdigit() and (after.isalnum() or after in tuple('("[%<'))
    if not (repeats or word.lstrip("(<“\"'").startswith("urn:")):
        return False
    if not silent:
        state.pending += "*"
    state.pos += 1
    return True


def _text(_: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    content = tokens[at].content
    return escape(content) if env.get("in_link") else linkify(content)


def _link(renderer: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    env["in_link"] = tokens[at].nesting == 1
    if env["in_link"]:
        tokens[at].attrSet("rel", "nofollow ugc")
    return str(renderer.renderToken(tokens, at, options, env))


def _code(_: Any, tokens: Sequence[Token], at: int, options: Any, env: Any) -> str:
    return format_html('<pre tabindex="0">{}</pre>', tokens[at].content.rstrip("\n"))


# A reference could repeat one long address thousands of times.
_parser = _Parser("commonmark", {"html": False, "breaks": True, "xhtmlOut": False})
_parser.disable(["image", "reference", "lheading"]).enable("strikethrough")
_parser.inline.ruler.before("emphasis", "literal_star", _literal_star)
_parser.add_render_rule("text", _text)
_parser.add_render_rule("link_open", _link)
_parser.add_render_rule("link_close", _link)
_parser.add_render_rule("fence", _code)
_parser.add_render_rule("code_block", _code)
# A comment's headings must not enter the outline of the page.
_parser.add_render_rule("heading_open", lambda *_: '<p class="label">')
_parser.add_render_rule("heading_close", lambda *_: "</p>")
