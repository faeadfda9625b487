"""How the API reads JSON and chooses the format of a reply."""

from typing import Any

from rest_framework import parsers, renderers
from rest_framework.exceptions import NotAcceptable, ParseError
from rest_framework.negotiation import DefaultContentNegotiation

from registry.http.negotiation import preferred_type


class JSONParser(parsers.JSONParser):
    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().parse(*args, **kwargs)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None


class Negotiation(DefaultContentNegotiation):
    """Choose a renderer by the weights in Accept. Skip reading Accept where there is only one."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        if len(renderers) == 1:
            return renderers[0], renderers[0].media_type
        wanted = preferred_type(request, [each.media_type for each in renderers])
        if wanted is None:
            raise NotAcceptable
        # DRF ignores weights, but passes on such parameters as `indent`.
        chosen = [each for each in renderers if each.media_type == wanted]
        return super().select_renderer(request, chosen, format_suffix)


class LinesRenderer(renderers.BaseRenderer):
    media_type = "text/plain"
    format = "txt"

    def render(self, data: Any, *args: Any, **kwargs: Any) -> str:
        return "".join(f"{line}\n" for line in data)
