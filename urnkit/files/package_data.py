"""Read the files that lie beside the code. importlib.resources would double the time to start."""

import os


def text_beside(module_file: str, name: str) -> str:
    with open(os.path.join(os.path.dirname(module_file), name), encoding="utf-8") as file:
        return file.read()
