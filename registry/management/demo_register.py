"""Add the demo's branch of grasses, as an example of a list of names with many custom columns.

The names are written to a CSV file in memory, which is then loaded by the code that loads uploads.
"""

import csv
import io
from contextlib import closing

from namespaces.lists.files.choices import Choices
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.tables import FileTable
from namespaces.lists.loading import ListLoad
from namespaces.models import NameBatch
from namespaces.names.branches.opening import open_branches
from namespaces.rights import Actor
from registry.accounts.models import Account

GRASSES = "urn:herbarium:grasses:"
SHEETS = 120  # the number of names, each of which stands for one sheet with a pressed plant
# The reason for each withdrawal, by the number of the sheet.
WITHDRAWN = {
    4: "The sheet was lost in a flood.",
    17: "It is a sedge.",
    101: "It was never mounted.",
}
# The common name, the Latin name and the habitat.
SPECIES = [
    ("Quaking grass", "Briza media", "Chalk grassland"),
    ("Marram", "Ammophila arenaria", "Sand dunes"),
    ("Wood melick", "Melica uniflora", "Beech woodland"),
    ("Common reed", "Phragmites australis", "Lake shore"),
    ("Sweet vernal grass", "Anthoxanthum odoratum", "Hay meadow"),
    ("Purple moor grass", "Molinia caerulea", "Wet heath"),
    ("Crested dog’s-tail", "Cynosurus cristatus", "Old pasture"),
]
PLACES = ["North Fell", "Mill Brook", "East Dunes", "Abbey Wood", "Long Mere"]
NOTES = [
    "",
    "Remounted on acid-free paper. The first label is kept in the packet.",
    "",
    "In flower.",
]


def fill(maintainer: Account) -> None:
    by = Actor(maintainer)
    open_branches([GRASSES], by, [maintainer], title="Grasses", organisation="Example Society")
    rows = [_row(number) for number in range(1, SHEETS + 1)]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    # With `keeps`, each column that is not a standard field becomes a custom column of the branch.
    table = FileTable(io.BytesIO(text.getvalue().encode()), Choices(keeps=True))
    # Nobody reads this load's report, so it needs no advice and no example rows.
    with closing(ListLoad(NameFile(table), by, how_to_allow="", most=0)) as load:
        load.read()
        load.check()
        load.write(NameBatch(reason="These come from the accession book."))


def _row(number: int) -> dict[str, str]:
    """Return one row of the file. The arithmetic only serves to vary the made-up values."""
    title, species, habitat = SPECIES[number % len(SPECIES)]
    return {
        "urn": f"{GRASSES}{number}",
        "title": title,
        "url": f"https://example.org/grasses/{number}",
        "Species": species,
        "Habitat": habitat,
        "Place": PLACES[number % len(PLACES)],
        "Collected": f"{1880 + number}-0{5 + number % 4}-{10 + number % 19}",
        "Cabinet": f"G {1 + number // 25}",
        "Condition": "Fragile" if number % 6 == 0 else "Good",
        "Notes": NOTES[number % len(NOTES)],
        "assigned": str(2001 + number // 10),
        "state": "withdrawn" if number in WITHDRAWN else "assigned",
        "reason": WITHDRAWN.get(number, ""),
    }
