"""alpmo in a real Jupyter kernel that has no ipywidgets."""

import os

import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

SETUP = """
import sys
sys.modules["ipywidgets"] = None  # importing it now fails
import alpmo
"""
LATER_FIGURE = "import matplotlib.pyplot as plt; plt.plot([1, 2]);"
CONFIGS = {
    "run": "algorithms: [fcfs, edd]\nobjectives: [apron]\nreport: {formats: [png], dpi: 72}",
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
