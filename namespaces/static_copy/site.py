"""Export the static copy, and write its configuration for nginx.

The static copy is a folder from which plain nginx can serve the site and resolve its names:

    nginx.conf
    names/names-0.map       the "maps", in which nginx looks up where each name leads
    site/namespaces/NID/    a namespace's page and templates
    site/branch/ID/         a branch's pages and names.csv
    site/name/N.html        the pages of a group of names
"""

import os
import re
import stat
from contextlib import closing
from pathlib import Path

from django.template.loader import render_to_string

from namespaces.models import Branch
from namespaces.refusals import Refused

from .name_pages import write_names
from .origin import LATEST_CHANGE, latest_change, require_same_registry
from .pages import PageWriter
from .replacing import MARK, replacing
from .table import NginxMaps

DEFAULT_LISTEN = "127.0.0.1:8080"
LISTENS_AT = ".listen"  # the file in which a copy keeps the address that nginx listens at
# A port with an optional host: 8080, 127.0.0.1:8080 or [::1]:8080. The group is the port.
_LISTEN = re.compile(r"(?:(?:[\w.*-]+|\[[0-9A-Fa-f:.]+\]):)?([0-9]{1,5})", re.ASCII)


def export_site(folder: Path, listen: str | None = None) -> int:
    """Write the copy, in place of an earlier one. Return how many public names it has."""
    if listen is None:
        listen = _earlier_listen(folder)
    found = _LISTEN.fullmatch(listen)
    has_valid_port = found is not None and 0 < int(found[1]) < 2**16
    if not has_valid_port:
        raise Refused(f"nginx cannot listen at “{listen}”. Give a port, or an address and a port.")
    with replacing(folder) as new:  # `new` takes the place of `folder` when this block succeeds.
        # Refuse to replace a copy of another registry. The next export checks LATEST_CHANGE too.
        require_same_registry(folder)
        (new / LATEST_CHANGE).write_text(latest_change())
        (new / LISTENS_AT).write_text(listen)
        (new / "names").mkdir()
        with closing(NginxMaps()) as maps:
            writer = PageWriter(new / "site")
            writer.write_namespaces()
            writer.write_profile()
            for branch in Branch.objects.select_related("namespace", "parent"):
                writer.write_branch(branch, maps)
            count = write_names(writer, maps)
            maps.write(new / "names")
        _write_config(new, listen, maps)
    return count


def _write_config(new: Path, listen: str, maps: NginxMaps) -> None:
    context = {
        "mark": MARK,  # a line by which a later export recognises the folder as a copy
        "listen": listen,
        "user": _user_for(new),
        "maps": range(maps.maps),  # the numbers of the map files
        # The size of nginx's hash table. It is rounded up to a power of two, so that nginx.conf
        # seldom changes from one export to the next, and an operator's edits to it can stay.
        "size": str(2 ** max(15, maps.keys.bit_length())),
    }
    (new / "nginx.conf").write_text(render_to_string("static_copy/nginx.conf", context))


def _earlier_listen(folder: Path) -> str:
    """Return where the earlier copy was told to listen, or the default."""
    if (folder / LISTENS_AT).exists():
        return (folder / LISTENS_AT).read_text()
    config = folder / "nginx.conf"  # A copy by release 0.1.0 has the address only here.
    text = config.read_text(errors="replace") if config.is_file() else ""
    found = re.search(rf"^ *listen ({_LISTEN.pattern});", text, re.MULTILINE)
    return found[1] if found else DEFAULT_LISTEN


def _user_for(new: Path) -> str:
    """Return the user that nginx must run as, or "" for its default user.

    That is "root" if root is exporting into a folder that other users cannot enter.
    """
    folders = [new / "site", *new.resolve().parents]
    is_open_to_all = all(folder.stat().st_mode & stat.S_IXOTH for folder in folders)
    if os.getuid() == 0 and not is_open_to_all:
        return "root"
    return ""
