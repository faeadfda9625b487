"""Tell a name from what only looks like one: a template, a pattern, a prefix or a fragment."""

import re
from collections.abc import Callable

from urnkit.grammar import Verdict

Check = Callable[[str], Verdict]

# These leave no doubt, even where the rules would accept them.
_PATTERN = re.compile(
    r"""\.\.\.|\.\.$ | [:./]\*|\*$|\*: | \.[+?](?:$|[:)]) | &lt; | [:./=-]\$[\w(] | \$$ | @\w+@
    | %(?:[sdrvxXiu@]|\d+\$s|0\d[dxX])(?![0-9A-Fa-f])
    | %s | %[-.]\d | %l+[dux] | %\( | :%\d?(?:$|:) | %% | %[A-Z_]{3,}%
    | :\((?![^()]*\)) | \(\?
    | (?<![A-Za-z0-9])(?:[xX]{3,}|[nN]{3,}|[yY]{4}|__\w+__)(?![A-Za-z0-9])""",
    re.X,
)
# What follows at once, and shows that the name goes on as a placeholder or an expression.
_GOES_ON = re.compile(r"[{\[…«⟨^]|<(?!/|br\b|!--)|\\[.dwSs:\-(\[]")
_CITATION = re.compile(r"\[(?:\^\w+|\d{1,3}(?:, ?\d{1,3})*|RFC ?\d+)\](?![\w:{*+?\[])")
# A bar that parts the choices of a pattern, and not the cells of a row.
_ANOTHER_CHOICE = re.compile(r"\|(?:\(?urn:|[^\s\"']*[)$\]}>])", re.I)
_JOINED = re.compile(r"""["'`] *(?:\+|\.(?= |\$)|\|\||&(?!&)|<<|~|\.(?:format|concat|append)\()""")
_COMPARED = re.compile(r"""[=!]= *["'`]$""")
_AS_A_PREFIX = re.compile(
    r"(?:starts?_?-?with|has_?prefix|prefix(?:es)?|begins? with)\W{0,6}$", re.I
)
# The end of a line, with what a string, a comment or a page puts before the text of the next.
_NEXT_LINE = re.compile(r"""["']? *[\\+]? *\n[\s*#/>|+]*["']?([^\s"'<>]+)""")
_STAND_IN = re.compile(
    r"[A-Z]?[a-z]+[A-Z][A-Za-z]*|[A-Z]+(?:[_-][A-Z]+)*|[A-Z][a-z]+|(?:your|my|some)[a-z_-]+"
    r"|(?:[a-z]+[_-])?(?:id|uuid|guid|name|number|value|code|version|type|etc|nss|string|here)"
    r"|([a-z])\1*"
)
# They look like stand-ins, but a program wrote them where it had no value.
_MISSING_VALUES = ("None", "NaN", "Null", "NULL", "Nil", "Undefined", "True", "False", "Infinity")
_LETTER_FOR_A_DIGIT = re.compile(r"\d[.:][lIoO](?![A-Za-z])")
_SEGMENT = re.compile(r"[^:.;/]+")


def is_pattern(token: str, before: str, after: str) -> bool:
    """Return whether it stands for many names, or is the start of one."""
    return bool(
        token.endswith((":", "-", "="))
        or (_GOES_ON.match(after) and not _CITATION.match(after))
        or _PATTERN.search(token)
        or before.endswith("^")
    )


def ends_in_colon_of_prose(token: str, after: str, check: Check) -> bool:
    """Return whether its last colon is the sentence's, since no name could go on from there."""
    if not (token.endswith(":") and after[:1].isspace()):
        return False
    verdict = check(token)
    if verdict.status != "nonconforming" or verdict.findings[0].position in (None, len(token)):
        return False
    may_go_on_below = after.startswith("\n") and check(token[:-1]).valid
    return not may_go_on_below


def is_used_as_prefix(before: str, after: str) -> bool:
    if _AS_A_PREFIX.search(before):
        return True
    # “||” joins texts in SQL, but after a comparison it means “or”.
    return bool(_JOINED.match(after)) and not ("||" in after[:6] and _COMPARED.search(before))


def is_excused(verdict: Verdict, before: str, after: str, check: Check) -> bool:
    """Return whether a string that is not a valid URN was never meant as a whole one."""
    token, at = verdict.input, verdict.findings[0].position
    if _is_a_choice(verdict, before, after) or is_used_as_prefix(before, after):
        return True
    if (rest := _NEXT_LINE.match(after)) and check(token + rest[1].rstrip(".,;)")).valid:
        return True
    if verdict.status != "nonconforming" or at is None:
        return token.endswith("%")
    if token[-1] in "./_" and any(check(token + more).valid for more in "1a"):
        return True
    if at == len(token):  # It only stops short, and a prefix does so before a colon.
        longer = check(token + ":")
        return longer.valid or longer.findings[0].position != at
    segment = next((each[0] for each in _SEGMENT.finditer(token) if each.end() > at), "")
    if segment in _MISSING_VALUES or _LETTER_FOR_A_DIGIT.match(token, max(at - 2, 0)):
        return False
    is_shouted = segment.isupper() and token[:3].isupper()
    return not is_shouted and _STAND_IN.fullmatch(segment) is not None


def _is_a_choice(verdict: Verdict, before: str, after: str) -> bool:
    """Return whether it is one of a pattern's choices, each of which may be part of a name."""
    if before.lstrip().startswith("|"):  # a table
        return False
    is_whole = verdict.findings[0].code == "nss-validator"  # It has the form of a whole name.
    is_last = before.endswith("|") and after.startswith(")")
    return not is_whole and (is_last or _ANOTHER_CHOICE.match(after) is not None)
