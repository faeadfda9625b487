"""`urn-registry export_site`: write a static copy of the site. See namespaces/static_copy/."""

import shlex
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from namespaces.refusals import Refused
from namespaces.static_copy.site import DEFAULT_LISTEN, export_site

from ..base import NamesCommand


class Command(NamesCommand):
    help = "Write a static copy of the public site, which nginx can serve by itself."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "folder",
            metavar="DIR",
            type=Path,
            help="write to this folder, which must be empty or hold an earlier copy",
        )
        parser.add_argument(
            "--listen",
            help="make nginx listen at this address and port; default: where the earlier copy "
            f"listened, or else {DEFAULT_LISTEN}",
        )

    def handle(self, *args: Any, folder: Path, listen: str | None, **options: Any) -> None:
        replaces_a_copy = (folder / "nginx.conf").exists()
        try:
            count = export_site(folder, listen)
        except OSError as error:
            raise Refused(f"Cannot write the copy to {folder}: {error.strerror}.") from None
        command = f"nginx -p {shlex.quote(str(folder.resolve()))} -c nginx.conf"
        self.stdout.write(f"Public names in the copy: {count:,}. Serve it with: {command}")
        if replaces_a_copy:
            self.stdout.write(
                "An nginx that is running goes on with the earlier copy’s names until you reload "
                f"it: {command} -s reload"
            )
