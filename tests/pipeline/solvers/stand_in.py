"""A small program in the place of a solver, which logs each call."""

import json
import sys

SCRIPT = r"""
import json, os, subprocess, sys, time
deck = open("deck.txt").read()
x = float(deck.split()[2])
def log(event):
    with open(sys.argv[1], "a") as file:
        print(json.dumps([event, deck, sys.argv[2:], os.getpid(), time.time()]), file=file)
log("start")
exec(open("extra.py").read())
print(f"y = {2 * x:.8E}  z = {x + 1}")
open("curve.out", "w").write(f"1 {x}\n2 {3 * x}\n3 {2 * x}\n")
log("end")
"""


def files(extra="", deck="x = ${x}\n"):
    return {"solve.py": SCRIPT, "extra.py": extra, "deck.txt": deck}


def solver(folder, *words, **keys):
    return {
        "command": [sys.executable, "-S", "solve.py", str(folder / "calls.log"), *words],
        "templates": ["deck.txt"],
        "files": ["solve.py", "extra.py"],
        "outputs": {"y": {"pattern": r"y = (\S+)"}},
        **keys,
    }


def sweep(folder, values=(1, 2, 3), *words, **keys):
    entry = {
        "model": "solver_runs",
        "grid": {"x": list(values)},
        "solver": solver(folder, *words, **keys),
    }
    return json.dumps({"derived": {"sweep": entry}}, indent=1)


def calls(folder, event="start"):
    log = folder / "calls.log"
    lines = log.read_text().splitlines() if log.exists() else []
    return [rest for kind, *rest in map(json.loads, lines) if kind == event]


def most_at_once(folder):
    starts, ends = ([call[-1] for call in calls(folder, event)] for event in ("start", "end"))
    return max(sum(s <= now for s in starts) - sum(e <= now for e in ends) for now in starts)
