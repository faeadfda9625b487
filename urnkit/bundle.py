"""One JSON file with a site's NIDs, origins, statuses and rules."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Any

from .grammar import ADVICE_TESTS, TRANSFORMS, VALIDATORS, RegisteredNamespace, Rules

FORMAT, VERSION = "urnkit-bundle", 1
_AGAIN = "Download it again from the site’s /api/v1/bundle/."


class BadBundle(ValueError):
    """The file cannot be used. The message says why, and what to do."""


def make_bundle(entries: Mapping[str, RegisteredNamespace], site: str, day: date) -> dict[str, Any]:
    namespaces = [
        {
            "nid": nid,
            "origin": entry.origin,
            "status": entry.status,
            "successor": entry.successor,
            "rules": entry.rules.as_dict() if entry.rules is not None else None,
        }
        for nid, entry in sorted(entries.items())
    ]
    head = {"format": FORMAT, "version": VERSION, "site": site, "date": day.isoformat()}
    return head | {"sha256": _digest(namespaces), "namespaces": namespaces}


def read_bundle(path: str | os.PathLike[str]) -> tuple[dict[str, RegisteredNamespace], date]:
    import json  # At the top, it would slow the start of every check.

    try:
        with open(path, "rb") as file:
            data = json.load(file)
    except OSError as error:
        raise BadBundle(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise BadBundle(f"{path} is not JSON, or is cut short. {_AGAIN}") from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise BadBundle(f"{path} is not a bundle of namespaces. {_AGAIN}")
    if isinstance(data.get("version"), int) and data["version"] > VERSION:
        raise _newer(path, f"It has format version {data['version']}")
    try:
        if data["version"] != VERSION or data["sha256"] != _digest(data["namespaces"]):
            raise ValueError("its checksum or its version is wrong")
        entries = {each["nid"]: _entry(each) for each in data["namespaces"]}
        day = date.fromisoformat(data["date"])
    except (LookupError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise BadBundle(f"{path} is damaged: {cause}. {_AGAIN}") from None
    for entry in entries.values():
        # The matcher passes over what it cannot run, and would give another verdict than the site.
        if unknown := _unknown_steps(entry.rules or Rules()):
            raise _newer(path, f"The rules of “{entry.nid}” use “{unknown[0]}”")
    return entries, day


def _entry(data: dict[str, Any]) -> RegisteredNamespace:
    rules = None if data["rules"] is None else Rules.from_dict(data["rules"])
    nid, status = str(data["nid"]), str(data["status"])
    return RegisteredNamespace(nid, status, rules, data["successor"], data.get("origin"))


def _unknown_steps(rules: Rules) -> list[str]:
    advice = [each.step for each in rules.advice]
    kinds = (rules.validators, VALIDATORS), (rules.equivalence, TRANSFORMS), (advice, ADVICE_TESTS)
    return [step.name for steps, known in kinds for step in steps if step.name not in known]


def _newer(path: object, sign: str) -> BadBundle:
    return BadBundle(
        f"{path} is from a newer release. {sign}, which this one lacks. Upgrade urnkit."
    )


def _digest(namespaces: object) -> str:
    import hashlib
    import json

    return hashlib.sha256(json.dumps(namespaces, sort_keys=True).encode()).hexdigest()
