"""Read a site's robots.txt (RFC 9309), to learn which addresses link checks may request.

Protego matches the rules, because `urllib.robotparser` takes the first match and not the longest,
and knows no wildcards.
"""

import time
from collections.abc import Iterable, Iterator
from functools import lru_cache

from protego import Protego

from namespaces.names.addresses import site_of
from registry.http.fetching import ROBOT_NAME

MOST_BYTES = 500 * 1024  # §2.5
KEPT_SECONDS = 3_600  # §2.4 allows a day.


class RobotRules:
    """What one site allows this robot. `pieces` are its file's bytes. With none, all is allowed."""

    def __init__(self, pieces: Iterable[bytes] = ()) -> None:
        self._text = "\n".join(_simplified(_first_lines(pieces)))
        self._expires = time.monotonic() + KEPT_SECONDS
        self.delay_seconds = _parsed(self._text).crawl_delay(ROBOT_NAME) or 0

    @property
    def are_fresh(self) -> bool:
        return time.monotonic() < self._expires

    def allow(self, url: str) -> bool:
        # Rules match only the path and query, and Protego raises on some odd user names.
        plain = f"http://host{url.removeprefix(site_of(url))}"
        return _parsed(self._text).can_fetch(plain, ROBOT_NAME)


# Parsed rules take many times the memory of their text, so only those in use are kept.
@lru_cache(32)
def _parsed(text: str) -> Protego:
    return Protego.parse(text)


def _first_lines(pieces: Iterable[bytes]) -> list[str]:
    """Return the whole lines among the first MOST_BYTES of a file."""
    data = b""
    for piece in pieces:
        data += piece
        if len(data) > MOST_BYTES:
            # The last line is cut, and half a rule would match too much.
            return _lines(data[: MOST_BYTES + 1])[:-1]
    return _lines(data)


def _lines(data: bytes) -> list[str]:
    return data.decode("utf-8-sig", errors="replace").splitlines()


def _simplified(lines: list[str]) -> Iterator[str]:
    """Yield the lines that we obey, with one name for all other robots.

    Protego copies each rule for each robot in its group, so a small file could fill the memory.
    """
    for line in lines:
        field, _, value = line.partition("#")[0].partition(":")
        field = field.strip().lower()
        if field == "user-agent":
            robot = value.partition("/")[0].strip().lower()
            yield f"user-agent: {robot if robot in ('*', ROBOT_NAME) else 'other'}"
        elif field in ("allow", "disallow", "crawl-delay"):
            yield f"{field}: {value}"
