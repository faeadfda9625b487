"""Turn the plain text of a template's field into HTML.

Such text often comes from an RFC, with a line break every 70 characters or so. Prose is joined up
again, so that it fits any screen. Grammars and tables go in a <pre>, and keep their columns.
"""

import re
import textwrap
from collections.abc import Callable, Iterator
from itertools import pairwise

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from namespaces.caching.computed_once import computed_once
from namespaces.iana.builtin_nids import rfc_reference

# A URL or a URN does not end in punctuation, so that a sentence's full stop is not part of it.
_URL = r"\b(?P<url>https?://[^\s<>\"“”`{}|\\\]]*[^\s<>\"“”`{}|\\\].,;:!?)'’*])"
_URN = r"\b(?P<urn>(?i:urn):[\w-]{2,32}:\S*[^\s.,;:)\"”'’])"
_RFC = r"\bRFC[ -]?(?P<rfc>[0-9]{1,5})\b"  # RFC 8141, RFC-8141 or RFC8141
_CODE = r"`(?P<ticked>[^`\n]{1,200})`"  # `code`
_LINKABLE = re.compile(f"{_URL}|{_RFC}|{_CODE}|{_URN}", re.ASCII)
# Markdown's **bold** or ***bold***. Single stars are left alone, because ABNF uses them.
_CODE_OR_BOLD = re.compile(
    r"`[^`\n]{1,200}`"  # Code is matched first, so that stars inside it are skipped.
    r"|(?<![\w*:/])(?P<stars>\*{2,3})"  # the opening stars, unless within a word, URN or URL
    r"(?P<bold>[^\s*](?>[^*]|\*(?!\*))*+)"  # the text, up to the next two stars
    r"(?<!\s)(?P=stars)"  # the same stars again, with no space before them
)
# A line that opens or closes a block of code: "```", "~~~" or "```abnf".
_FENCE = re.compile(r"^ *(?:```|~~~)(?:abnf|bnf|text|xml|json)? *$", re.MULTILINE)
# The start of a list item: "- ", "o ", "1. " or "(a) ".
_BULLET = re.compile(r" *(?:[-*•o+]|\(?[0-9]{1,2}[.)]|\(?[a-z][.)]) +(?=\S)")
# The start of a grammar's rule: "NSS = …" or "<nss> ::= …".
_RULE = re.compile(r" *<?[A-Za-z][\w-]*>? *(?:::=|:=|=/?) *\S")
# A label at the start of a line: "Contact person:".
_LABEL = re.compile(r"\A *[A-Z][\w &/-]{0,60}:(?: +|\Z)")
_HEADING = re.compile(r"#{1,6} +(.{1,80})")  # "## Title"
# The signs of a table: three spaces within a sentence, " | ", or a ruled line.
_COLUMNS = re.compile(r"[^\s.:?!] {3}| [|] |[-=+]{5}")
# A line is taken to be wrapped if, with the next word, it would have had this many characters.
NARROWEST_PAGE = 52


@computed_once
def text_to_html(text: str, field: str = "") -> SafeString:
    """Return a field's text as HTML. The Registrant field is laid out as a postal address."""
    return mark_safe("".join(_blocks(text, is_postal_address=field == "registrant")))


def linkify(text: str) -> SafeString:
    """Escape the text, set URNs as code, and link RFCs and http(s) addresses but nothing else."""
    pieces: list[str] = []
    position = 0
    for match in _LINKABLE.finditer(text):
        pieces.append(escape(text[position : match.start()]))
        if code := match["ticked"] or match["urn"]:
            pieces.append(format_html("<code>{}</code>", code))
        else:
            url = match["url"] or rfc_reference(int(match["rfc"]))["url"]
            pieces.append(format_html('<a href="{}" rel="nofollow ugc">{}</a>', url, match[0]))
        position = match.end()
    return mark_safe("".join(pieces) + escape(text[position:]))


def _with_bold(text: str, to_html: Callable[[str], str]) -> SafeString:
    """Set what stands between double stars in bold. `to_html` must escape each stretch of text."""
    pieces: list[str] = []
    position = 0
    for match in _CODE_OR_BOLD.finditer(text):
        if match["bold"]:
            pieces.append(to_html(text[position : match.start()]))
            pieces.append(f"<strong>{to_html(match['bold'])}</strong>")
            position = match.end()
    return mark_safe("".join(pieces) + to_html(text[position:]))


def _blocks(text: str, is_postal_address: bool) -> Iterator[str]:
    """Yield the HTML of each block of the text. Blank lines separate blocks."""
    # Consecutive blocks of code, grammar or tables collect here, and then share one <pre>.
    aligned: list[str] = []
    for number, stretch in enumerate(_FENCE.split(text)):
        is_fenced = number % 2 == 1  # Every second stretch lies between two fences.
        for block in filter(str.strip, re.split(r"\n{2,}", stretch.strip("\n"))):
            if is_fenced:
                aligned.append(escape(block))
            elif _is_aligned(block):
                aligned.append(_with_bold(block, escape))
            else:
                yield from _box(aligned)
                aligned = []
                yield from _paragraphs(block.split("\n"), is_postal_address)
    yield from _box(aligned)


def _is_aligned(block: str) -> bool:
    """Return whether a block looks like a grammar or a table."""
    for line in block.split("\n"):
        bullet = _BULLET.match(line)
        if _RULE.match(line) or _COLUMNS.search(line, bullet.end() if bullet else 0):
            return True
    return False


def _box(blocks: list[str]) -> Iterator[str]:
    """Yield one <pre> around these blocks, which are already escaped. Yield nothing for none."""
    if blocks:
        html = mark_safe(textwrap.dedent("\n\n".join(blocks)))
        # Focusable, so that a wide one can be scrolled from the keyboard.
        yield format_html('<pre tabindex="0">{}</pre>', html)


def _paragraphs(lines: list[str], is_postal_address: bool) -> Iterator[str]:
    """Yield the HTML of a block of prose: any heading, and then each paragraph or list item."""
    heading = _HEADING.fullmatch(lines[0])
    is_one_short_line = len(lines) == 1 and len(lines[0].split()) <= 6
    if heading or (is_one_short_line and _LABEL.fullmatch(lines[0])):
        label = _with_bold(heading[1] if heading else lines[0], linkify)
        yield format_html('<p class="label">{}</p>', label)
        lines = lines[1:]
    items: list[list[str]] = []
    for line in lines:
        if _BULLET.match(line) or not items:
            items.append([])
        items[-1].append(line)
    for item in items:
        css = mark_safe(' class="item"') if _BULLET.match(item[0]) else ""
        yield format_html("<p{}>{}</p>", css, _with_bold(_flowed(item, is_postal_address), linkify))


def _ends_in_broken_word(line: str) -> bool:
    """Return whether a line ends like "well-", so that the next is joined on without a space."""
    return line.endswith("-") and line[-2].isalpha()


def _flowed(lines: list[str], is_postal_address: bool) -> str:
    """Join the lines that were only wrapped, and keep the line breaks that the writer meant."""
    pieces = [lines[0].strip()]
    for before, line in pairwise(lines):
        word = next(iter(line.split()), "")  # the line's first word
        was_wrapped = len(before) + len(word) >= NARROWEST_PAGE and " " in before.strip()
        label = _LABEL.match(line)
        has_short_label = label is not None and len(label[0].split()) <= 3
        starts_entry = word.endswith("]:") or has_short_label  # "[ISO3166]:" or "E-mail:"
        starts_postal_line = is_postal_address and not word.islower()
        if not was_wrapped or starts_entry or starts_postal_line:
            pieces.append("\n")  # The stylesheet shows this as a line break.
        elif not _ends_in_broken_word(before):
            pieces.append(" ")
        pieces.append(line.strip())
    return "".join(pieces)
