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
_SEGMENT = re.compile(r"[^:.;/]+")


def is_pattern(token: str, before: str, after: str) -> bool:
    """Return whether it stands for many names, or is the start of one."""
    return bool(
        token.endswith((":", "-", "="))
        or _GOES_ON.match(after)
        or _PATTERN.search(token)
        or before.endswith("^")
    )


def is_used_as_prefix(before: str, after: str) -> bool:
    if _AS_A_PREFIX.search(before):
        return True
    # “||” joins texts in SQL, but after a comparison it means “or”.
    return bool(_JOINED.match(after)) and not ("||" in after[:6] and _COMPARED.search(before))


def is_excused(verdict: Verdict, before: str, after: str, check: Check) -> bool:
    """Return whether a string that is not a valid URN was never meant as a whole one."""
    token, at = verdict.input, verdict.findings[0].position
    is_alternative = after.startswith("|") and not before.lstrip().startswith("|")  # in no table
    if is_alternative or is_used_as_prefix(before, after):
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
    is_shouted = segment.isupper() and token[:3].isupper()
    return not is_shouted and _STAND_IN.fullmatch(segment) is not None
