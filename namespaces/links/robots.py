"""Read a site's robots.txt (RFC 9309), to learn which addresses link checks may request.

The Protego library matches the rules. `urllib.robotparser` would not do: it obeys the first
matching rule instead of the longest, and does not support wildcards.
"""

import time
from collections.abc import Iterable, Iterator
from functools import lru_cache

from protego import Protego

from namespaces.names.addresses import site_of
from registry.http.fetching import ROBOT_NAME

MOST_BYTES = 500 * 1024  # RFC 9309 §2.5 requires reading at least this much.
KEPT_SECONDS = 3_600  # RFC 9309 §2.4 allows caching the file for up to a day.


class RobotRules:
    """What one site allows this robot to request.

    `pieces` are the bytes of the site's robots.txt. Without them, everything is allowed.
    """

    def __init__(self, pieces: Iterable[bytes] = ()) -> None:
        self._text = "\n".join(_simplified(_first_lines(pieces)))
        self._expires = time.monotonic() + KEPT_SECONDS
        self.delay_seconds = _parsed(self._text).crawl_delay(ROBOT_NAME) or 0

    @property
    def are_fresh(self) -> bool:
        return time.monotonic() < self._expires

    def allow(self, url: str) -> bool:
        # Replace the scheme and host by dummies. Rules match only the path and the query, and
        # Protego raises an error on some unusual user names in a URL.
        plain = f"http://host{url.removeprefix(site_of(url))}"
        return _parsed(self._text).can_fetch(plain, ROBOT_NAME)


# Parsed rules take many times the memory of their text, so only the latest few are kept.
@lru_cache(32)
def _parsed(text: str) -> Protego:
    return Protego.parse(text)


def _first_lines(pieces: Iterable[bytes]) -> list[str]:
    """Return the whole lines among the first MOST_BYTES of a file."""
    data = b""
    for piece in pieces:
        data += piece
        if len(data) > MOST_BYTES:
            # Drop the last line, which may be cut off. Half a rule would match too many addresses.
            return _lines(data[: MOST_BYTES + 1])[:-1]
    return _lines(data)


def _lines(data: bytes) -> list[str]:
    return data.decode("utf-8-sig", errors="replace").splitlines()


def _simplified(lines: list[str]) -> Iterator[str]:
    """Yield only the lines that we obey, with every other robot's name replaced by "other".

    Protego copies each rule for each robot in its group, so a small file that names many robots
    could fill the memory.
    """
    for line in lines:
        field, _, value = line.partition("#")[0].partition(":")
        field = field.strip().lower()
        if field == "user-agent":
            robot = value.partition("/")[0].strip().lower()  # without a version such as "/2.1"
            yield f"user-agent: {robot if robot in ('*', ROBOT_NAME) else 'other'}"
        elif field in ("allow", "disallow", "crawl-delay"):
            yield f"{field}: {value}"
