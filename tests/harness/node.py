"""Run JavaScript in a real Node."""

import json
import shutil
import subprocess

NODE = shutil.which("node")
_MATCH = """
const verdicts = ([regex, names]) => ["", "u"].map((flags) => {
  const compiled = new RegExp(regex, flags);
  return names.map((name) => compiled.test(name));
});
return input.map(verdicts);
"""


def run_in_node(body, data):
    """Return what the body of a function returns, when `input` is the data."""
    read = 'JSON.parse(require("fs").readFileSync(0, "utf8"))'
    script = f"console.log(JSON.stringify(((input) => {{ {body} }})({read})))"
    done = subprocess.run(
        [NODE, "-e", script], input=json.dumps(data), stdout=subprocess.PIPE, text=True, check=True
    )
    return json.loads(done.stdout)


def matches_in_node(cases):
    """For each expression and its names, return the verdicts with no flag and those with `u`."""
    return run_in_node(_MATCH, cases)
