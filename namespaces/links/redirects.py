"""Decide whether redirects that end on a working page have led to the page that was asked for.

Many sites redirect a dead address to their front page, a login or an error page. The text of those
pages differs in every language, so only the addresses are compared. From /item/5, a redirect to
/record/5 is `ok`, one to / is `failing`, and one to /login?next=/item/5 is `unknown`.
"""

import re
from urllib.parse import unquote

from namespaces.models import Health
from namespaces.names.addresses import host_of, site_of

from .findings import OK, Landing, LinkFinding, ProbeResult, digest_of

FRONT_PAGE = LinkFinding(Health.FAILING, "It redirects to the front page of its site.")
SAME_PAGE = LinkFinding(Health.FAILING, "It redirects to the same page as many other addresses.")
LOGIN = LinkFinding(
    Health.UNKNOWN, "It redirects to a page that stands before it, such as a login."
)
UNRELATED = LinkFinding(Health.UNKNOWN, "It redirects to a page that may not be the same one.")

# What follows the host in a front page's address: nothing, "/" or "/index.html", perhaps with an
# empty query ("?") or an empty route of a script ("#/" or "#!/").
_FRONT_PAGE = re.compile(r"/?(?:index\.\w+)?\??(?:#!?/?)?")
_FILE_ENDING = re.compile(r"(?:/index)?\.[a-z]{2,5}$")  # such as ".pdf" or "/index.html"
_WORD = re.compile(r"[^\W_]+")  # a run of letters and digits
_DIGIT = re.compile(r"\d")
_ERROR_STATUS = re.compile(r"\D*[45][01]\d\D*")  # such as "404" or "error500"


def judge_redirects(chain: list[str], at_end: ProbeResult) -> ProbeResult:
    """Judge the first address of a chain of redirects.

    `at_end` is the result for the last address, which works. So returning `at_end` accepts the
    redirects. The first of the tests below that applies decides.
    """
    first = chain[0]
    last = chain[-1]
    # A front page may redirect anywhere, and a change of only the scheme or host is harmless.
    if is_front_page(first) or _after_site(first) == _after_site(last):
        return at_end
    if any(_looks_like_a_login(last, before=url) for url in chain[:-1]):
        return ProbeResult(LOGIN)
    keeps_identifier = _identifying_words(first) <= set(_words(_after_site(last)))
    if keeps_identifier:
        return at_end
    if "#" in first:  # A browser keeps the fragment, and a script may find the record by it.
        return ProbeResult(UNRELATED)
    # A redirect to or through the site's own front page has lost the record.
    if any(is_front_page(url) and _bare_host(url) == _bare_host(first) for url in chain):
        return ProbeResult(FRONT_PAGE)
    # The two addresses have nothing in common. Accept the new one if it looks like a record's, but
    # note where the redirects have landed. If many other addresses turn out to land there too,
    # recording.py will store SAME_PAGE instead.
    landing = Landing(digest_of(last.encode()), if_shared=SAME_PAGE)
    finding = OK if _looks_like_a_record(last) else UNRELATED
    return at_end._replace(finding=finding, landing=landing)


def is_front_page(url: str) -> bool:
    return bool(_FRONT_PAGE.fullmatch(url.removeprefix(site_of(url))))


def _looks_like_a_login(url: str, before: str) -> bool:
    """Return whether a URL's query holds the address `before`, as /login?next=/item/5 does."""
    query = _after_site(url).partition("?")[2]
    return not is_front_page(before) and _after_site(before) in query


def _identifying_words(url: str) -> set[str]:
    """Return the words that identify a record: {"5"} for /item/5, {"old", "map"} for /old-map.

    That is the last word with a digit or, if there is none, all the words of the last segment.
    """
    rest = _FILE_ENDING.sub("", _after_site(url))
    numbers = [word for word in _words(rest) if _DIGIT.search(word)]
    if numbers:
        return {numbers[-1]}
    return set(_words(_last_segment(rest)))


def _looks_like_a_record(url: str) -> bool:
    """Return whether a URL looks like one record's, as /items/7f3a does and /404 does not."""
    without_parameters = re.split("[?;]", _after_site(url))[0]
    words = _words(_last_segment(without_parameters))
    return any(_DIGIT.search(word) and not _ERROR_STATUS.fullmatch(word) for word in words)


def _after_site(url: str) -> str:
    """Return the path, query and fragment, decoded and in lower case."""
    return unquote(url.removeprefix(site_of(url))).lower()


def _last_segment(path: str) -> str:
    return path.rstrip("/").rpartition("/")[2]


def _words(text: str) -> list[str]:
    return _WORD.findall(text)


def _bare_host(url: str) -> str:
    return host_of(url).removeprefix("www.")
