import gc
import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

# The matrices are tiny, and each worker has one core. This must come before NumPy is loaded.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Without a core of its own, a worker's small jobs spend much of their time waking threads.
if (worker := os.environ.get("PYTEST_XDIST_WORKER")) and hasattr(os, "sched_setaffinity"):
    usable, workers = sorted(os.sched_getaffinity(0)), int(os.environ["PYTEST_XDIST_WORKER_COUNT"])
    os.sched_setaffinity(0, usable[int(worker[2:]) % workers :: workers] or usable)

gc.set_threshold(100_000)  # compiling makes millions of objects, and few of them are garbage

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command in this process: ``cli("solve", path, "--json").json``."""
    from netcure.cli import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def small_reports(request, monkeypatch):
    """Outside the report's own tests, a report has few points and runs, and one set of pictures."""
    if request.path.parent.name == "report":
        return
    from netcure.report import canvas, embed

    address = embed._address
    monkeypatch.setattr(
        embed, "_address", lambda draw, ax: "" if canvas.is_narrow(ax) else address(draw, ax)
    )
    monkeypatch.setattr("netcure.report.outlook._MOST_RUNS", 10)
    monkeypatch.setattr("netcure.report.evidence._MOST_POINTS", 3)
    monkeypatch.setattr("netcure.report.evidence.saving_by_other_model", lambda *_: "")


@pytest.fixture
def no_runs(monkeypatch):
    """Leave the simulated runs out of a report, for tests of its other parts."""
    monkeypatch.setattr("netcure.report.outlook._MOST_SIMULATED", 0)
