"""Read the weights in Accept and Accept-Encoding (RFC 9110 §12.4.2)."""

from collections.abc import Sequence

from django.http import HttpRequest


def preferred_type(request: HttpRequest, offered: Sequence[str]) -> str | None:
    """Return the media type that the client wants most, or None if it takes none of them.

    Django's get_preferred_type would let `*/*` bring back a type that has `q=0`.
    """
    weights = _weights(request.META.get("HTTP_ACCEPT") or "*/*")

    def rank(media_type: str) -> tuple[float, int]:
        """Return the weight of the most exact range that covers a type, and how exact that is."""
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
    return weight > 0 and weight >= weights.get("identity", 0)


def _weights(header: str) -> dict[str, float]:
    """Return the weight of each item in a header. One that is missing or invalid counts as 1."""
    weights: dict[str, float] = {}
    for item in header.lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        given = next((each[2:] for each in parameters if each.startswith("q=")), "1")
        try:
            weight = float(given)
        except ValueError:
            weight = 1
        weights.setdefault(name, weight if 0 <= weight <= 1 else 1)
    return weights
