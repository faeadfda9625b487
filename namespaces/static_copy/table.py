"""Write the maps by which nginx finds where a name leads.

An nginx map ignores letter case, but two URNs may differ only in case. So the key of a map is a URN
in lower case, and its value has an entry `<ending>target` for each name with that key. Here is the
line for the two names urn:example:Ab and urn:example:ab:

    "urn:example:ab" "<Ab>0/7|https://example.org/1 <ab>0/8|https://example.org/2 ";

The ending is the part of the name in which case counts. nginx.conf picks the entry whose ending the
request has. A value that is too long for nginx continues in a further map.

A target is `file/id|address`. One HTML file holds the pages of many names. In the first entry
above, the name has the primary key 7, its page is in name/0.html, and it resolves to
https://example.org/1. If the target begins with `~`, this spelling shows the name's page but does
not resolve. Such an entry sorts last, so another name that really has this spelling is found first.
"""

import re
from bisect import bisect_left
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

from registry.database.scratch import scratch_database

# nginx reads at most 4,096 characters of a value, and each "$" grows to four when it is escaped.
PIECE_CHARACTERS = 900
_ESCAPE = re.compile("%[0-9A-F]{2}")


class NginxMaps:
    """Collects entries on disk, so that memory does not grow, and then writes the maps."""

    def __init__(self) -> None:
        self._scratch = scratch_database()
        self._scratch.execute("CREATE TABLE entries (key, entry)")
        # `write` counts the keys and the map files that it has written.
        self.keys = 0
        self.maps = 0

    def close(self) -> None:
        self._scratch.close()

    def add(self, spelling: str, target: str, key_of: Callable[[str], str] | None = None) -> None:
        """Add a URN, both as it is spelt and percent-encoded, as in urn%3Aexample%3Aab.

        `key_of` returns the equivalence key of an NSS. Without it, case counts in the whole NSS.
        """
        nss = spelling.split(":", 2)[2]
        ending = nss[_caseless_length(nss, key_of) :] if key_of else nss
        # Clients differ in which punctuation they leave unencoded (`safe`), and in whether they
        # write %3A or %3a. So add an entry for each combination.
        encoded = {(quote(spelling, safe), quote(ending, safe)) for safe in ("", "/", "!*'()")}
        for path, path_ending in {(spelling, ending), *encoded}:
            with_lower_case_escapes = _ESCAPE.sub(lambda escape: escape[0].lower(), path_ending)
            for variant in {path_ending, with_lower_case_escapes}:
                self.add_path(path, target, ending=variant)

    def add_path(self, text: str, target: str, ending: str) -> None:
        """Add one entry, for a request whose path has exactly this text."""
        self._scratch.execute(
            "INSERT INTO entries VALUES (?, ?)", [text.lower(), f"<{ending}>{target} "]
        )

    def write(self, folder: Path) -> None:
        """Write names-0.map, and as many more as the longest value needs."""
        files = [(folder / "names-0.map").open("w")]
        rows = self._scratch.execute("SELECT DISTINCT key, entry FROM entries ORDER BY key, entry")
        try:
            for key, entries in groupby(rows, lambda row: row[0]):
                self.keys += 1
                value = "".join(entry for _, entry in entries)
                for number, start in enumerate(range(0, len(value), PIECE_CHARACTERS)):
                    if number == len(files):
                        files.append((folder / f"names-{number}.map").open("w"))
                    # A map cannot hold a literal "$", so nginx.conf defines ${d} to stand for one.
                    piece = value[start : start + PIECE_CHARACTERS].replace("$", "${d}")
                    files[number].write(f'"{key}" "{piece}";\n')
        finally:
            for file in files:
                file.close()
        self.maps = len(files)


def _caseless_length(nss: str, key_of: Callable[[str], str]) -> int:
    """Return the length of the longest start of an NSS in which letter case does not matter."""
    key = key_of(nss)

    def differs(length: int) -> bool:
        return key_of(nss[:length].swapcase() + nss[length:]) != key

    # A binary search for the first length at which swapping the case changes the key.
    return bisect_left(range(1, len(nss) + 1), True, key=differs)
