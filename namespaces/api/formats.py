"""The API's parsers and renderers for Django REST framework (DRF), and the choice among them.

The API speaks JSON. A few routes also take or give plain text, with one item a line.
"""

import io
from itertools import islice
from typing import Any

from rest_framework import parsers, renderers
from rest_framework.exceptions import NotAcceptable, ParseError
from rest_framework.negotiation import DefaultContentNegotiation

from registry.http.negotiation import preferred_type
from urnkit.urn import limits


class JSONParser(parsers.JSONParser):
    """Answers JSON that is nested too deeply with a 400, where DRF's own parser would crash."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().parse(*args, **kwargs)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None


class Negotiation(DefaultContentNegotiation):
    """Choose a renderer by the weights in Accept. If a view has only one, ignore Accept."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        if len(renderers) == 1:
            return renderers[0], renderers[0].media_type
        wanted = preferred_type(request, [each.media_type for each in renderers])
        if wanted is None:
            raise NotAcceptable
        # DRF's own method ignores weights, so it is given only the chosen renderer. It is still
        # called, because it passes on parameters of the media type, such as `indent=4`.
        chosen = [each for each in renderers if each.media_type == wanted]
        return super().select_renderer(request, chosen, format_suffix)


class LinesRenderer(renderers.BaseRenderer):
    """Writes a list of strings as plain text, one a line."""

    media_type = "text/plain"
    format = "txt"

    def render(self, data: Any, *args: Any, **kwargs: Any) -> str:
        return "".join(f"{line}\n" for line in data)


class UrnLinesParser(parsers.BaseParser):
    """One URN a line. Empty lines are skipped, and nothing else is tidied."""

    media_type = "text/plain"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        encoding = parser_context["encoding"]
        try:
            text = stream.read().decode(encoding).removeprefix("\ufeff")
        except (UnicodeError, LookupError):
            raise ParseError(f"The body is not text in {encoding}. Send it as UTF-8.") from None
        # With newline=None, a line may end in CR, LF or both.
        lines = (line.removesuffix("\n") for line in io.StringIO(text, newline=None))
        urns = (line for line in lines if line)
        # One more than the limit is enough for the serializer to refuse the batch.
        return {"urns": list(islice(urns, limits.BATCH_SIZE + 1))}
