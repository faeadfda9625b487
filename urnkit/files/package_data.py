"""Read the data files that ship beside urnkit's modules.

importlib.resources does the same, but importing it would double the time that urnkit takes to
start.
"""

import os


def text_beside(module_file: str, name: str) -> str:
    """Return the text of the file `name` in a module's folder. Pass the module's `__file__`."""
    with open(os.path.join(os.path.dirname(module_file), name), encoding="utf-8") as file:
        return file.read()
