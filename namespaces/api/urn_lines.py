"""Read a batch of URNs that is sent as plain text."""

import io
from itertools import islice
from typing import Any

from rest_framework import parsers
from rest_framework.exceptions import ParseError

from urnkit.urn import limits


class UrnLinesParser(parsers.BaseParser):
    """One URN a line. Empty lines are skipped, and nothing else is tidied."""

    media_type = "text/plain"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        encoding = parser_context["encoding"]
        try:
            text = stream.read().decode(encoding).removeprefix("\ufeff")
        except (UnicodeError, LookupError):
            raise ParseError(f"The body is not text in {encoding}. Send it as UTF-8.") from None
        lines = (line.removesuffix("\n") for line in io.StringIO(text, newline=None))
        return {"urns": list(islice(filter(None, lines), limits.BATCH_SIZE + 1))}
