"""Use each part of alpmo once, and so each library that it depends on. Any failure raises.

It runs in an empty folder. The commands share one process, which imports the libraries once.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd

import alpmo
from alpmo.cli.main import COMMANDS, app
from alpmo.execution.live_code import LiveCode

ROOT = Path(__file__).resolve().parents[1]
FLIGHTS = ROOT / "configs" / "example_arrivals.csv"
CONFIGS = {
    "run": """
        instances: [arrivals20]
        algorithms: [fcfs, nsga2, mopso]
        seeds: 3
        budget: {evaluations: 200}
        report: {formats: [pdf], dpi: 72}
    """,
    "tune": """
        instances: [{generate: {size: 8}}]
        algorithm: {name: mopso, parameters: {population: 6}}
        factors: {inertia: [0.2, 0.6], social: [1.0, 2.0], personal: [1.0, 2.0]}
        seeds: 2
        confirmation_runs: 5
        budget: {evaluations: 60}
    """,
    "simulate": """
        instances: [{generate: {size: 8}}]
        policies: [fcfs]
        seeds: 2
        report: {formats: [svg]}
    """,
}
ADAPTIVE = """
    instances: [{generate: {size: 8}}]
    algorithm: mopso
    design: adaptive
    factors: {population: {low: 4, high: 12, log: true}, social: [1.0, 2.0]}
    trials: 10
    seeds: 1
    selection_runs: 1
    confirmation_runs: 1
    budget: {evaluations: 60}
"""
NESTED_CLASS = """
def build():
    class Operator:
        def __init__(self):
            self.rate, self.size = 0.5, 2
    return Operator
"""


def command(line: str) -> None:
    print(f"$ alpmo {line}", flush=True)
    status = app(shlex.split(line), prog_name="alpmo", standalone_mode=False)
    assert not status, f"alpmo {line} ended with status {status}"


for name in ("", *COMMANDS):
    command(f"{name} --help")
command("list")
command("schema")
# Some pairs of typer and click let a missing argument through.
refusal = subprocess.run([sys.executable, "-m", "alpmo", "solve"], capture_output=True, text=True)
assert "Missing argument" in refusal.stderr, refusal.stderr

examples = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
assert examples
# frontier and the proofs take minutes to compile, and use no library that the others do not.
whole = "--all-solvers" in sys.argv
search = "--certify" if whole else "--algorithm nsga2"
for example in examples if whole else ():
    exec(example, {})

command("generate --size 6 --out small.yaml")
command("solve small.yaml --algorithm milp --objectives apron --no-figures")
command(f"solve small.yaml {search} --evaluations 2000 --no-figures --out first")
command("check small.yaml first/chosen.csv")
assert bool(alpmo.load_result("first").certificate) == whole

command(f"solve {shlex.quote(str(FLIGHTS))} --algorithm nsga2 --evaluations 200")
pd.read_csv(FLIGHTS).to_excel("flights.xlsx", index=False)
assert (alpmo.read("flights.xlsx").fuel_late_rate > 0).all()

# From Python 3.13 on, the code of a class holds the number of its line.
digests = set()
for blank_lines in (0, 1, 300):
    names: dict[str, object] = {"__name__": "a_notebook"}
    exec("\n" * blank_lines + NESTED_CLASS, names)
    digests.add(LiveCode(names["build"]).digest)
assert len(digests) == 1

for name, config in CONFIGS.items():
    Path(f"{name}.yaml").write_text(config, "utf-8")
    command(f"{name} {name}.yaml --workers 1")
assert Path("runs/run/report.html").stat().st_size
assert Path("runs/tune/tuned.yaml").stat().st_size

# Ten trials, so that Optuna's model proposes the last two.
Path("adaptive.yaml").write_text(ADAPTIVE, "utf-8")
command("tune adaptive.yaml --workers 1")
assert len(pd.read_csv("runs/adaptive/tables/trials.csv")) == 10
