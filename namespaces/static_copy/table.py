"""Write the maps by which nginx finds where a name leads.

A map ignores letter case, and takes each key once. So a key's value lists each name that has that
key, as `<ending>target`. The ending is the part of the name in which letter case counts, and a
second map picks the entry whose ending the request has. A long value goes on in a further map.

A target is `file/number|address`, where the first part finds the name's page. With a `~` before it,
the spelling leads only to that page. Such an entry sorts last, so a name that is spelt so wins.
"""

import re
from bisect import bisect_left
from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from urllib.parse import quote

from registry.database.scratch import scratch_database

PIECE = 900  # characters. nginx reads 4,096 at most, and “$” takes four.
_ESCAPE = re.compile("%[0-9A-F]{2}")


class Table:
    """Entries wait on disk, so that memory does not grow with them."""

    def __init__(self) -> None:
        self._scratch = scratch_database()
        self._scratch.execute("CREATE TABLE entries (key, entry)")
        self.keys = self.maps = 0

    def close(self) -> None:
        self._scratch.close()

    def add(self, spelling: str, target: str, key_of: Callable[[str], str] | None = None) -> None:
        """Add a URN, also as it is when encoded whole. `key_of` makes the key of an NSS."""
        nss = spelling.split(":", 2)[2]
        ending = nss[_caseless_start(nss, key_of) :] if key_of else nss
        # Programs differ in which marks they encode, and in the case of the digits.
        forms = {(quote(spelling, safe), quote(ending, safe)) for safe in ("", "/", "!*'()")}
        for text, end in {(spelling, ending), *forms}:
            for each in {end, _ESCAPE.sub(lambda escape: escape[0].lower(), end)}:
                self.add_path(text, target, each)

    def add_path(self, text: str, target: str, ending: str) -> None:
        self._scratch.execute(
            "INSERT INTO entries VALUES (?, ?)", [text.lower(), f"<{ending}>{target} "]
        )

    def write(self, folder: Path) -> None:
        """Write names-0.map, and as many more as the longest value needs."""
        files = [(folder / "names-0.map").open("w")]
        rows = self._scratch.execute("SELECT DISTINCT key, entry FROM entries ORDER BY key, entry")
        try:
            for key, entries in groupby(rows, lambda row: row[0]):
                value, self.keys = "".join(entry for _, entry in entries), self.keys + 1
                for number, start in enumerate(range(0, len(value), PIECE)):
                    if number == len(files):
                        files.append((folder / f"names-{number}.map").open("w"))
                    piece = value[start : start + PIECE].replace("$", "${d}")
                    files[number].write(f'"{key}" "{piece}";\n')
        finally:
            for file in files:
                file.close()
        self.maps = len(files)


def _caseless_start(nss: str, key_of: Callable[[str], str]) -> int:
    """Return how many of its first characters mean the same in the other case."""
    key = key_of(nss)

    def differs(length: int) -> bool:
        return key_of(nss[:length].swapcase() + nss[length:]) != key

    return bisect_left(range(1, len(nss) + 1), True, key=differs)
