"""The built-in patterns in two backtracking engines, on hostile names of the greatest length."""

import re
import time
from itertools import islice

import urnkit
from tests.harness.node import run_in_node
from urnkit.grammar.automata.budget import Budget
from urnkit.grammar.lint.sample_names import draws
from urnkit.urn.limits import URN_LENGTH

from .report import Table, verdict

LIMIT_MS = 100
FILLERS = [*"a0A-.:_/;", "%41", "a:", "a.", "a-", "0.", "0:", "a_", "a;", "a/"]
# The better of two runs, here as in Python, so that a pause of the machine does not count.
_IN_NODE = """
return input.map(([regex, names]) => {
  const compiled = new RegExp(regex);
  const time = (name) => {
    const start = performance.now();
    compiled.test(name);
    return performance.now() - start;
  };
  return Math.max(...names.map((name) => Math.min(time(name), time(name))));
});
"""


def measure() -> None:
    slowest = {"Python’s `re`": (0.0, ""), "Node": (0.0, "")}
    count = 0
    for nid in urnkit.IANA.nids:
        pattern = urnkit.pattern(nid)
        if pattern is None:
            continue
        names = _hostile_names(nid)
        count += len(names)
        compiled = re.compile(pattern.regex)
        in_python = max(min(_time(compiled, name), _time(compiled, name)) for name in names)
        (in_node,) = run_in_node(_IN_NODE, [(pattern.regex, names)])
        for engine, taken in zip(slowest, (in_python, in_node), strict=True):
            slowest[engine] = max(slowest[engine], (taken, nid))
    table = Table("engine", f"slowest of {count:,} names", "pattern", "target", "")
    for engine, (taken, nid) in slowest.items():
        table.row(engine, f"{taken:.2f} ms", nid, f"{LIMIT_MS} ms", verdict(taken <= LIMIT_MS))


def _hostile_names(nid: str) -> list[str]:
    """Return names that start well, repeat one piece to the limit, and fail at the very end."""
    entry, start = urnkit.IANA.entries[nid], f"urn:{nid}:"
    good = [example[len(start) :] for example in entry.rules.examples]
    good += islice(draws(entry.matcher.expression, Budget(10**9), readable=True), 3)
    names = set()
    for nss in good:
        cuts = {0, len(nss), *(mark.end() for mark in re.finditer(r"[\W_]", nss))}
        for cut in cuts:
            for filler in [*FILLERS, nss[cut:] or nss]:
                names.add((start + nss[:cut] + filler * URN_LENGTH)[: URN_LENGTH - 1] + " ")
    return sorted(names)


def _time(compiled: re.Pattern[str], name: str) -> float:
    start = time.thread_time()
    compiled.fullmatch(name)
    return (time.thread_time() - start) * 1000
