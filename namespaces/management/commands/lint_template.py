import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from namespaces.caching import nid_index
from namespaces.management.base import RegistryCommand
from namespaces.workflow.requests.findings import requested_nids
from urnkit.registration import Reading, UnreadableDocument, lint_reading, read_document
from urnkit.urn import Finding, has_errors, limits

HAS_ERRORS, UNREADABLE = 1, 2


class Command(RegistryCommand):
    help = (
        "Check registration templates in text, Markdown, AsciiDoc, HTML, xml2rfc, .docx, .odt or "
        "e-mail files. "
        "Exits with 1 if a finding is an error, and 2 if a file cannot be read."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="- reads standard input")
        parser.add_argument("--previous", metavar="FILE", help="the version that this one revises")
        parser.add_argument(
            "--published", action="store_true", help="judge it as already registered"
        )
        parser.add_argument("--json", action="store_true", help="one line of JSON a template")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            earlier = _read(options["previous"]) if options["previous"] else []
        except UnreadableDocument as error:
            raise CommandError(f"{options['previous']}: {error}", returncode=UNREADABLE) from error
        registered, requested = nid_index.current().nids, requested_nids()
        show = self._show_json if options["json"] else self._show_text
        status = 0
        for name in options["files"]:
            try:
                readings = _read(name)
            except UnreadableDocument as error:
                self.stderr.write(f"{name}: {error}")
                status = UNREADABLE
                continue
            for reading in readings:
                previous = _previous(reading, earlier)
                findings = lint_reading(
                    reading,
                    registered=registered,
                    requested=requested,
                    published=options["published"],
                    previous=previous.template if previous else None,
                    previous_rules=previous.rules if previous else None,
                )
                show(name, reading, findings)
                status = max(status, HAS_ERRORS if has_errors(findings) else 0)
        if status:
            raise SystemExit(status)

    def _show_json(self, name: str, reading: Reading, findings: list[Finding]) -> None:
        result = {
            "file": name,
            "template": reading.template.as_dict(),
            "findings": [finding.as_dict() for finding in findings],
        }
        rules = {"rules": reading.rules.as_dict()} if reading.rules else {}
        self.stdout.write(json.dumps(result | rules))

    def _show_text(self, name: str, reading: Reading, findings: list[Finding]) -> None:
        errors = sum(finding.is_error for finding in findings)
        counts = f"{_count(errors, 'error')}, {_count(len(findings) - errors, 'warning')}"
        subject = reading.template.nid or f"{reading.kind} namespace with no NID"
        self.stdout.write(f"{name}: {subject}: {counts}")
        for finding in findings:
            within = "file" if finding in reading.findings else "field"
            places = [finding.field, f"line {finding.line} of the {within}" if finding.line else ""]
            where = f" ({', '.join(filter(None, places))})" if any(places) else ""
            section = f"§{finding.section}" if finding.section[:1].isdigit() else finding.section
            self.stdout.write(
                f"  {finding.severity} {finding.code}{where}: {finding.message} [{section}]"
            )
            if finding.example and finding.example not in finding.message:
                self.stdout.write(f"    for example: {finding.example!r}")


def _read(name: str) -> list[Reading]:
    most = limits.UPLOAD_BYTES + 1  # enough for the reader to see that it is too large
    if name == "-":
        return read_document(sys.stdin.buffer.read(most))
    try:
        with Path(name).open("rb") as file:
            data = file.read(most)
    except OSError as error:
        raise UnreadableDocument(f"The file cannot be read: {error.strerror}.") from error
    return read_document(data)


def _previous(reading: Reading, earlier: list[Reading]) -> Reading | None:
    same = [other for other in earlier if other.template.nid == reading.template.nid]
    return next(iter(same or earlier), None)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
