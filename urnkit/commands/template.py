"""`urnkit template`: read registration templates from files, and print the findings on each.

The site's command `lint_template` calls `run` too, with the site's own namespaces.
"""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from urnkit.registration import Reading, UnreadableDocument, read_document
from urnkit.registry import Registry
from urnkit.scanning.settings import read_settings
from urnkit.urn import Finding, has_errors, limits

from . import CANNOT_RUN, chosen_registry

Write = Callable[[str], object]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="check these files; - is standard input"
    )
    parser.add_argument(
        "--previous", metavar="FILE", help="compare with this earlier version of the template"
    )
    parser.add_argument(
        "--published", action="store_true", help="treat the template as already registered"
    )
    parser.add_argument(
        "--json", action="store_true", help="print each template's result as a line of JSON"
    )


def main(options: Namespace) -> int:
    registry = chosen_registry(read_settings(os.getcwd()).with_options(vars(options)))
    complain = partial(print, file=sys.stderr)
    try:
        return run(options, registry, print, complain)
    except UnreadableDocument as error:
        complain(error)
        return CANNOT_RUN


def run(
    options: Namespace,
    registry: Registry,
    write: Write,
    complain: Write,
    requested: Collection[str] = (),
) -> int:
    """Check each file, write the findings, and return the exit status.

    `write` takes each line of results, and `complain` each message about an unreadable file.
    `requested` holds the NIDs that open requests on the site have asked for.

    Raise UnreadableDocument if the --previous file cannot be read, since every check needs it.
    """
    try:
        earlier = _read(options.previous) if options.previous is not None else []
    except UnreadableDocument as error:
        raise UnreadableDocument(f"{options.previous}: {error}") from error
    show = _show_json if options.json else _show_text
    status = 0
    for file_name in options.files:
        try:
            readings = _read(file_name)
        except UnreadableDocument as error:
            complain(f"{file_name}: {error}")
            status = CANNOT_RUN
            continue
        for reading in readings:
            findings = registry.lint_template(
                reading,
                published=options.published,
                previous=_previous(reading, earlier),
                requested=requested,
            )
            show(write, file_name, reading, findings)
            if has_errors(findings):
                status = max(status, 1)
    return status


def _show_json(write: Write, file_name: str, reading: Reading, findings: list[Finding]) -> None:
    result = {
        "file": file_name,
        "template": reading.template.as_dict(),
        "findings": [finding.as_dict() for finding in findings],
    }
    if reading.rules:
        result["rules"] = reading.rules.as_dict()
    write(json.dumps(result))


def _show_text(write: Write, file_name: str, reading: Reading, findings: list[Finding]) -> None:
    errors = sum(finding.is_error for finding in findings)
    counts = f"{_count(errors, 'error')}, {_count(len(findings) - errors, 'warning')}"
    subject = reading.template.nid or f"{reading.kind} namespace with no NID"
    write(f"{file_name}: {subject}: {counts}")
    for finding in findings:
        where = _place(finding, reading)
        section = f"§{finding.section}" if finding.section[:1].isdigit() else finding.section
        write(f"  {finding.severity} {finding.code}{where}: {finding.message} [{section}]")
        if finding.example and finding.example not in finding.message:
            write(f"    for example: {finding.example!r}")


def _place(finding: Finding, reading: Reading) -> str:
    """Return where a finding is, such as " (syntax, line 3 of the field)", or "" if nowhere."""
    places = []
    if finding.field:
        places.append(finding.field)
    if finding.line:
        # A finding from reading the file has a line number in the file. One from checking the
        # template has a line number within its field.
        within = "file" if finding in reading.findings else "field"
        places.append(f"line {finding.line} of the {within}")
    return f" ({', '.join(places)})" if places else ""


def _read(file_name: str) -> list[Reading]:
    """Return a Reading for each template in a file: the template, and the findings from reading."""
    most_bytes = limits.UPLOAD_BYTES + 1  # One byte more shows whether the file is too large.
    if file_name == "-":
        return read_document(sys.stdin.buffer.read(most_bytes))
    try:
        with Path(file_name).open("rb") as file:
            data = file.read(most_bytes)
    except OSError as error:
        raise UnreadableDocument(f"The file cannot be read: {error.strerror}.") from error
    return read_document(data)


def _previous(reading: Reading, earlier: list[Reading]) -> Reading | None:
    """Return the earlier template with the same NID, or else the first one, if there is any."""
    for candidate in earlier:
        if candidate.template.nid == reading.template.nid:
            return candidate
    return earlier[0] if earlier else None


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
