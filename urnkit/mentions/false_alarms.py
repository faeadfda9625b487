"""Recognise text that starts with "urn:" but is not meant as a whole name.

Source code is full of format strings ("urn:isbn:%s"), regular expressions, prefixes and names that
are broken across lines. Reporting those as invalid would be a false alarm. So when in doubt, these
tests assume that the text is not meant as a name.

`token` is the text that looks like a URN, and `before` and `after` are the text on each side.
`check` returns the verdict on a string. The status "nonconforming" means that the string is a
well-formed URN which breaks its namespace's rules. The verdict's first finding then gives the
position of the error.
"""

import re
from collections.abc import Callable

from urnkit.grammar import Verdict

Check = Callable[[str], Verdict]

# Signs that the token is a pattern for many names. A token with one of these is never taken for a
# name, even if the namespace's rules would accept it.
_PATTERN = re.compile(
    r"""
      \.\.\. | \.\.$                                   # an ellipsis
    | [:./]\* | \*$ | \*:                              # a wildcard
    | \.[+?](?:$|[:)]) | :\((?![^()]*\)) | \(\?        # a regular expression: .+ or an open group
    | &lt;                                             # <name>, escaped for XML
    | [:./=-]\$[\w(] | \$$ | @\w+@ | %[A-Z_]{3,}%      # a variable: $id, @ID@ or %NAME%
    | %(?:[sdrvxXiu@]|\d+\$s|0\d[dxX])(?![0-9A-Fa-f])  # printf's %d, unless it is a byte like %d0
    | %s | %[-.]\d | %l+[dux] | %\( | :%\d?(?:$|:) | %%  # other format strings
    | (?<![A-Za-z0-9])(?:[xX]{3,}|[nN]{3,}|[yY]{4}|__\w+__)(?![A-Za-z0-9])  # XXXX, YYYY or __ID__
    """,
    re.X,
)
# Matches `after` if the name goes on as a placeholder or an expression: "{id}", "<name>", "\d+".
_GOES_ON = re.compile(r"[{\[…«⟨^]|<(?!/|br\b|!--)|\\[.dwSs:\-(\[]")
# A footnote or a reference after a name: "[1]", "[^note]", "[RFC 8141]". _GOES_ON matches these
# too, but they are not placeholders.
_CITATION = re.compile(r"\[(?:\^\w+|\d{1,3}(?:, ?\d{1,3})*|RFC ?\d+)\](?![\w:{*+?\[])")
# Matches `after` if another alternative of a regular expression follows, as in "|urn:b" or "|b)".
# It does not match a bar between the cells of a table, as in "| next cell".
_ANOTHER_CHOICE = re.compile(r"\|(?:\(?urn:|[^\s\"']*[)$\]}>])", re.I)
# A closing quote, then an operator or a method that joins strings: `" + id` or `".format(`.
_JOINED = re.compile(r"""["'`] *(?:\+|\.(?= |\$)|\|\||&(?!&)|<<|~|\.(?:format|concat|append)\()""")
# An opening quote after == or !=.
_COMPARED = re.compile(r"""[=!]= *["'`]$""")
# Matches `before` in code such as `name.startswith("` or `PREFIX = "`.
_AS_A_PREFIX = re.compile(
    r"(?:starts?_?-?with|has_?prefix|prefix(?:es)?|begins? with)\W{0,6}$", re.I
)
# A line break, any marks of a string or a comment around it, and then the next line's first word.
_NEXT_LINE = re.compile(r"""["']? *[\\+]? *\n[\s*#/>|+]*["']?([^\s"'<>]+)""")
# A word that stands in place of a real value.
_PLACEHOLDER_WORD = re.compile(
    r"[A-Z]?[a-z]+[A-Z][A-Za-z]*"  # "CompanyPrefix"
    r"|[A-Z]+(?:[_-][A-Z]+)*"  # "BOOK_ID"
    r"|[A-Z][a-z]+"  # "Serial"
    r"|(?:your|my|some)[a-z_-]+"  # "your-name"
    # "id" or "serial-number"
    r"|(?:[a-z]+[_-])?(?:id|uuid|guid|name|number|value|code|version|type|etc|nss|string|here)"
    r"|([a-z])\1*"  # "aaa"
)
# These look like placeholders, but are real mistakes: a program wrote them where it had no value.
_MISSING_VALUES = ("None", "NaN", "Null", "NULL", "Nil", "Undefined", "True", "False", "Infinity")
# A typing mistake, such as the letter O in "1.O".
_LETTER_FOR_A_DIGIT = re.compile(r"\d[.:][lIoO](?![A-Za-z])")
_SEGMENT = re.compile(r"[^:.;/]+")


def is_pattern(token: str, before: str, after: str) -> bool:
    """Return whether the token stands for many names, or is only the start of one."""
    return bool(
        token.endswith((":", "-", "="))
        or (_GOES_ON.match(after) and not _CITATION.match(after))
        or _PATTERN.search(token)
        or before.endswith("^")  # the start of a regular expression
    )


def ends_in_colon_of_prose(token: str, after: str, check: Check) -> bool:
    """Return whether the token's last colon is punctuation, as in "Use urn:oid:2.999: it is free".

    The colon could instead end a prefix, as in "urn:isbn:". A prefix is wrong only in that it ends
    too early, so its error lies at its very end. If the error lies earlier, no valid name starts
    with the token, so the colon must be punctuation.
    """
    if not (token.endswith(":") and after[:1].isspace()):
        return False
    verdict = check(token)
    if verdict.status != "nonconforming":
        return False
    fails_before_the_end = verdict.findings[0].position not in (None, len(token))
    if not fails_before_the_end:
        return False
    # A valid name and a colon at the end of a line may be a longer name that was wrapped there.
    may_go_on_below = after.startswith("\n") and check(token[:-1]).valid
    return not may_go_on_below


def is_used_as_prefix(before: str, after: str) -> bool:
    """Return whether code tests for the token as a prefix, or joins more text to it."""
    if _AS_A_PREFIX.search(before):
        return True
    if not _JOINED.match(after):
        return False
    # In SQL, "||" joins texts. But in `name == "urn:a:b" || …` it means "or".
    is_logical_or = "||" in after[:6] and _COMPARED.search(before) is not None
    return not is_logical_or


def is_false_alarm(verdict: Verdict, before: str, after: str, check: Check) -> bool:
    """Return whether a string that is not a valid URN was never meant as a whole one."""
    token = verdict.input
    if _is_a_choice(verdict, before, after) or is_used_as_prefix(before, after):
        return True
    if _goes_on_in_next_line(token, after, check):
        return True
    error_position = verdict.findings[0].position
    if verdict.status != "nonconforming" or error_position is None:
        # The remaining tests need the position at which the namespace's rules fail. Without that,
        # only a final "%" is excused, since it may be SQL's wildcard or the start of a format.
        return token.endswith("%")
    if token[-1] in "./_" and (check(token + "1").valid or check(token + "a").valid):
        return True  # One more character would make it valid, so it is a prefix.
    if error_position == len(token):
        # The token's only fault is that it ends too early. The token is a prefix if the rules allow
        # a colon next. To find out, add a colon, and see whether the error moves or disappears.
        longer = check(token + ":")
        return longer.valid or longer.findings[0].position != error_position
    return _has_placeholder_at(token, error_position)


def _goes_on_in_next_line(token: str, after: str, check: Check) -> bool:
    """Return whether the token and the first word of the next line make a valid name."""
    next_line = _NEXT_LINE.match(after)
    if next_line is None:
        return False
    return check(token + next_line[1].rstrip(".,;)")).valid


def _has_placeholder_at(token: str, position: int) -> bool:
    """Return whether the part of the token that breaks the rules is a word such as "BOOK_ID"."""
    segment = next((match[0] for match in _SEGMENT.finditer(token) if match.end() > position), "")
    # In "1.O" the error is at the "O", so the pattern starts two characters earlier.
    if segment in _MISSING_VALUES or _LETTER_FOR_A_DIGIT.match(token, max(position - 2, 0)):
        return False
    if segment.isupper() and token[:3].isupper():
        return False  # If even "URN" is in capitals, capitals are no sign of a placeholder.
    return _PLACEHOLDER_WORD.fullmatch(segment) is not None


def _is_a_choice(verdict: Verdict, before: str, after: str) -> bool:
    """Return whether the token is one alternative of a regular expression, as in "(a|b)"."""
    if before.lstrip().startswith("|"):  # The line is a row of a table.
        return False
    # If only a validator fails, such as a check digit, the token has the form of a whole name, and
    # is reported even beside a bar.
    is_whole = verdict.findings[0].code == "nss-validator"
    is_last_alternative = before.endswith("|") and after.startswith(")")
    return not is_whole and (is_last_alternative or _ANOTHER_CHOICE.match(after) is not None)
