"""`urn-registry export_names`: print the names under a prefix as CSV."""

import io
import sys
from argparse import ArgumentParser
from typing import Any

from namespaces.lists.files.csv_export import csv_chunks
from namespaces.names.prefixes import split_prefix
from namespaces.names.reading.branch_lookup import key_prefix
from namespaces.names.reading.listing import NameListing
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.rights import OPERATOR

from ..base import NamesCommand


class Command(NamesCommand):
    help = "Print the names under a prefix, including reserved ones, as CSV for import_names."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "prefix", metavar="PREFIX", help="export the names that begin with this"
        )

    def handle(self, *args: Any, prefix: str, **options: Any) -> None:
        nid, _ = split_prefix(prefix)
        # Reading the namespace refuses a mistyped NID, which would otherwise give an empty list.
        NamespaceSnapshot.read(nid)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        listing = NameListing(key_prefix(prefix), OPERATOR)
        first_page = listing.page("", 1)  # from the start, with at most one name
        if not first_page.names:
            self.tell(f"No name is recorded under {listing.prefix}")
        for chunk in csv_chunks(listing):
            self.stdout.write(chunk, ending="")
