"""Read the example names that a registrant pastes into the rules builder."""

from itertools import islice

from urnkit.grammar.abnf.findings import quote_literal
from urnkit.grammar.verdicts.check_urn import parse_within_limit
from urnkit.urn import URNSyntaxError
from urnkit.urn.pasted_lists import each_name

from .design import DesignError

MOST_NAMES = 200


def read_names(text: str) -> tuple[str, list[str]]:
    """Read a pasted list of names. Return their NID, or "" if none shows one, and the names."""
    names = list(dict.fromkeys(islice(each_name(text, ",;"), MOST_NAMES + 1)))
    if len(names) > MOST_NAMES:
        raise DesignError(f"Give at most {MOST_NAMES} names. A few that differ are enough.")
    for name in names:
        nss_of(name)  # This raises DesignError if the name is malformed.
    nids = dict.fromkeys(name.split(":")[1].lower() for name in names if _is_whole_urn(name))
    first, *others = nids or [""]
    if others:
        raise DesignError(
            f"These names have different NIDs, “{first}” and “{others[0]}”. Keep to one."
        )
    return first, names


def nss_of(name: str) -> str:
    """Return the NSS of an example, which is a whole URN or an NSS alone."""
    try:
        return parse_within_limit(name if _is_whole_urn(name) else f"urn:xx:{name}").nss
    except URNSyntaxError as fault:
        raise DesignError(f"{quote_literal(name)} is not a URN. {fault.cause}") from None


def _is_whole_urn(name: str) -> bool:
    return name[:4].lower() == "urn:"
