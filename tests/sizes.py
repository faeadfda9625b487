"""How large the long tests are. `make drills` runs them at full size, and CI does not."""

import os

ROUNDS = int(os.environ.get("DRILL_ROUNDS", "2"))  # of each kind of kill


def size(usual, full):
    return full if "DRILL_ROUNDS" in os.environ else usual
