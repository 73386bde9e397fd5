"""alpmo in a real Jupyter kernel that has no ipywidgets."""

import os

import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

import alpmo

SETUP = """
import sys
sys.modules["ipywidgets"] = None  # importing it now fails
import alpmo
"""
LATER_FIGURE = "import matplotlib.pyplot as plt; plt.plot([1, 2]);"
CONFIGS = {
    "run": "algorithms: [fcfs]\nseeds: 2\nobjectives: [apron]\nreport: {formats: [png], dpi: 72}",
    "simulate": "policies: [fcfs]\nseeds: 2\nreport: {formats: [png], dpi: 72}",
    "tune": "algorithm: mopso\nfactors: {population: [4, 6]}\nseeds: 2\nconfirmation_runs: 5\n"
    "budget: {evaluations: 12}",
}


@pytest.fixture
def cell(tmp_path, monkeypatch):
    """Runs code in a fresh kernel, and gives what it displayed. Any error or warning fails."""
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    environment = os.environ | {"IPYTHONDIR": str(tmp_path)}
    environment.pop("MPLBACKEND", None)
    # With no kernel folders to search, the kernel is this Python.
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel(cwd=tmp_path, env=environment)
    client = manager.client()

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=600)
        assert reply["content"]["status"] == "ok", "\n".join(reply["content"]["traceback"])
        contents = [message["content"] for message in messages]
        assert [c["text"] for c in contents if c.get("name") == "stderr"] == []
        return [content["data"] for content in contents if "data" in content]

    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        run(SETUP)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def pictures(displayed):
    return sum("image/png" in data for data in displayed)


@pytest.mark.parametrize(
    "first_figure",
    [
        "alpmo.plots.plot_front(alpmo.solve(alpmo.generate(4), 'fcfs'));",
        "import matplotlib.pyplot as plt\nwith alpmo.plots.journal_style(): plt.plot([1, 2])",
    ],
    ids=["plot_front", "journal_style"],
)
def test_figures_still_show_after_the_first(cell, first_figure):
    assert pictures(cell(first_figure)) == 1
    assert pictures(cell(LATER_FIGURE)) == 1


@pytest.mark.slow
def test_workflows_show_their_progress_and_leave_figures_alone(cell, tmp_path):
    def bars(code):
        displayed = cell(code)
        assert not pictures(displayed)
        assert all("<progress" in data["text/html"] for data in displayed)
        return [data["text/plain"].partition(" after ")[0] for data in displayed]

    for name, config in CONFIGS.items():
        (tmp_path / f"{name}.yaml").write_text(f"instances: [{{generate: {{size: 4}}}}]\n{config}")
    assert {"Runs 0/2", "Runs 2/2"} <= set(bars("alpmo.run('run.yaml', workers=1);"))
    assert {"Runs 4/4", "Confirmation runs 10/10"} <= set(
        bars("alpmo.tune('tune.yaml', workers=1);")
    )
    assert bars("alpmo.simulate('simulate.yaml', workers=1);")[-1] == "Runs 2/2"
    assert bars("alpmo.simulate('simulate.yaml', out='quiet', workers=1, progress=False);") == []
    assert pictures(cell(LATER_FIGURE)) == 1


OWN_CODE = """
import numpy as np
WEIGHTS = np.array([1.0, 2.0])
def weighted(instance, times): return times @ WEIGHTS
class Late(alpmo.Algorithm):
    wait: float = 0
    def search(self, run): return alpmo.Schedules(run.instance.target[None] + self.wait)
"""
OWN_STUDY = """
two = alpmo.Instance(earliest=0, target=[10, 50], latest=99, separation=5, name="<b>$x$")
config = dict(instances=[two], objectives=[weighted], algorithms=[Late(wait=1)], seeds=range(4))
report = alpmo.run(config | {"report": {"formats": []}}, workers=2, progress=False)
report.fronts["weighted"].tolist()
"""


def test_a_study_of_the_notebooks_own_code_resumes_and_displays(cell, tmp_path):
    def stored():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("runs/campaign/runs/*")}

    cell("import logging; logging.getLogger('alpmo').setLevel('ERROR')")
    cell(OWN_CODE)
    assert cell(OWN_STUDY)[0]["text/plain"] == str([113.0] * 4)
    before = stored()
    cell(f"\n\n{OWN_CODE}")  # another cell, and other lines
    cell(OWN_STUDY)
    assert stored() == before and len(before) == 4
    cell("WEIGHTS[1] = 3")
    assert cell(OWN_STUDY)[0]["text/plain"] == str([164.0] * 4)

    for shown, words in [
        ("two", "Targets"),
        ("report", "4 feasible"),
        ("report.result(seed=0)", "164"),
    ]:
        page = cell(shown)[0]["text/html"]
        assert words in page and "&lt;b&gt;$x$" in page and "<b>" not in page
    # This process has none of the notebook's code.
    assert alpmo.report(tmp_path / "runs/campaign", redraw=True).fronts["weighted"].max() == 164
