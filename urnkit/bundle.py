"""Write and read a bundle: one JSON file with all of a site's namespaces and their rules.

A site serves its bundle at /api/v1/bundle/. `Registry.load` reads the saved file, so that urnkit
gives the same verdicts as the site without a connection.
"""

import os
from collections.abc import Mapping
from datetime import date
from typing import Any

from .grammar import ADVICE_TESTS, TRANSFORMS, VALIDATORS, RegisteredNamespace, Rules

FORMAT = "urnkit-bundle"
VERSION = 1
_DOWNLOAD_AGAIN = "Download it again from the site’s /api/v1/bundle/."


class BadBundle(ValueError):
    """The file cannot be used. The message says why, and what to do."""


def make_bundle(entries: Mapping[str, RegisteredNamespace], site: str, day: date) -> dict[str, Any]:
    """Return the bundle of these namespaces, ready to be written as JSON."""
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
    return head | {"sha256": _checksum(namespaces), "namespaces": namespaces}


def read_bundle(path: str | os.PathLike[str]) -> tuple[dict[str, RegisteredNamespace], date]:
    """Return a bundle's namespaces by NID, and the day it was made. Raise BadBundle if unusable."""
    import json  # Imported here, so that a check with no bundle starts faster.

    try:
        with open(path, "rb") as file:
            data = json.load(file)
    except OSError as error:
        raise BadBundle(f"{path} cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError):
        raise BadBundle(f"{path} is not JSON, or is cut short. {_DOWNLOAD_AGAIN}") from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise BadBundle(f"{path} is not a bundle of namespaces. {_DOWNLOAD_AGAIN}")
    if isinstance(data.get("version"), int) and data["version"] > VERSION:
        raise _from_newer_release(path, f"It has format version {data['version']}")
    try:
        if data["version"] != VERSION or data["sha256"] != _checksum(data["namespaces"]):
            raise ValueError("its checksum or its version is wrong")
        entries = {item["nid"]: _read_entry(item) for item in data["namespaces"]}
        day = date.fromisoformat(data["date"])
    except (LookupError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise BadBundle(f"{path} is damaged: {cause}. {_DOWNLOAD_AGAIN}") from None
    for entry in entries.values():
        # A step is a named operation in a namespace's rules, such as a test of a check digit. An
        # unknown step would be skipped, so a verdict could differ from the site's.
        if unknown := _unknown_steps(entry.rules or Rules()):
            raise _from_newer_release(path, f"The rules of “{entry.nid}” use “{unknown[0]}”")
    return entries, day


def _read_entry(data: dict[str, Any]) -> RegisteredNamespace:
    rules = None if data["rules"] is None else Rules.from_dict(data["rules"])
    nid = str(data["nid"])
    status = str(data["status"])
    return RegisteredNamespace(nid, status, rules, data["successor"], data.get("origin"))


def _unknown_steps(rules: Rules) -> list[str]:
    """Return the names of the steps in these rules that this release cannot run."""
    unknown = [step.name for step in rules.validators if step.name not in VALIDATORS]
    unknown += [step.name for step in rules.equivalence if step.name not in TRANSFORMS]
    unknown += [advice.step.name for advice in rules.advice if advice.step.name not in ADVICE_TESTS]
    return unknown


def _from_newer_release(path: object, evidence: str) -> BadBundle:
    return BadBundle(
        f"{path} is from a newer release. {evidence}, which this one lacks. Upgrade urnkit."
    )


def _checksum(namespaces: object) -> str:
    # Imported here, so that a check with no bundle starts faster.
    import hashlib
    import json

    return hashlib.sha256(json.dumps(namespaces, sort_keys=True).encode()).hexdigest()
