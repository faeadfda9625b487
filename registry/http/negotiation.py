"""Choose a reply's format and compression from the headers Accept and Accept-Encoding.

Each item in those headers has a weight from 0 to 1 (RFC 9110 §12.4.2). For example, `text/html,
*/*;q=0.5` prefers HTML and accepts anything else. A weight of 0 means "never".
"""

from collections.abc import Sequence

from django.http import HttpRequest


def preferred_type(request: HttpRequest, offered: Sequence[str]) -> str | None:
    """Return the offered media type that the client wants most, or None if it accepts none.

    In a tie, the first one offered wins. Django's get_preferred_type is not used, because it lets
    `*/*` accept a type that the client has refused with `q=0`.
    """
    weights = _weights(request.META.get("HTTP_ACCEPT") or "*/*")

    def rank(media_type: str) -> tuple[float, int]:
        """Return the type's weight, and how exactly the header names the type.

        The most exact item gives the weight: `text/html` comes before `text/*` and `*/*`.
        """
        family = media_type.partition("/")[0]
        for media_range, exactness in ((media_type, 2), (f"{family}/*", 1), ("*/*", 0)):
            if media_range in weights:
                return weights[media_range], exactness
        return 0, 0

    best = max(offered, key=rank)
    weight, _ = rank(best)
    return best if weight else None


def is_browser(request: HttpRequest) -> bool:
    """Return whether the client would rather have a page than JSON."""
    return preferred_type(request, ["application/json", "text/html"]) == "text/html"


def wants_gzip(request: HttpRequest) -> bool:
    weights = _weights(request.META.get("HTTP_ACCEPT_ENCODING", ""))
    weight = weights.get("gzip", weights.get("x-gzip", weights.get("*", 0)))
    # "identity" means no compression.
    return weight > 0 and weight >= weights.get("identity", 0)


def _weights(header: str) -> dict[str, float]:
    """Return the weight of each item in a header. A missing or invalid weight counts as 1."""
    weights: dict[str, float] = {}
    for item in header.lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        weight_parameter = next((each for each in parameters if each.startswith("q=")), "q=1")
        try:
            weight = float(weight_parameter.removeprefix("q="))
        except ValueError:
            weight = 1
        weights.setdefault(name, weight if 0 <= weight <= 1 else 1)
    return weights
