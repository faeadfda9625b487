"""Read the weights in Accept and Accept-Encoding (RFC 9110 §12.4.2)."""

from collections.abc import Sequence

from django.http import HttpRequest


def preferred_type(request: HttpRequest, offered: Sequence[str]) -> str | None:
    """Return the media type that the client wants most, or None if it takes none of them.

    Django's get_preferred_type would let `*/*` bring back a type that has `q=0`.
    """
    weights = _weights(request.META.get("HTTP_ACCEPT") or "*/*")

    def rank(media_type: str) -> tuple[float, int]:
        ranges = (media_type, f"{media_type.partition('/')[0]}/*", "*/*")
        matches = ((weights[each], -vague) for vague, each in enumerate(ranges) if each in weights)
        return next(matches, (0, 0))

    best = max(offered, key=rank)
    return best if rank(best)[0] else None


def is_browser(request: HttpRequest) -> bool:
    """Return whether the client would rather have a page than JSON."""
    return preferred_type(request, ["application/json", "text/html"]) == "text/html"


def wants_gzip(request: HttpRequest) -> bool:
    weights = _weights(request.META.get("HTTP_ACCEPT_ENCODING", ""))
    weight = weights.get("gzip", weights.get("x-gzip", weights.get("*", 0)))
    return weight > 0 and weight >= weights.get("identity", 0)


def _weights(header: str) -> dict[str, float]:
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
