"""``netcure solve``, and what every command shares."""

import io
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import netcure
from netcure.cli import COMMANDS


@pytest.fixture
def star(tmp_path):
    path = tmp_path / "star.csv"
    path.write_text("source,target\n" + "".join(f"[red]hub,leaf {k}\n" for k in range(9)))
    return path


def test_json_holds_the_plan_and_nothing_else_is_on_standard_output(cli, star):
    run = cli("solve", star, "--json")
    expected = {"nodes": 10, "edges": 18, "cost": 18, "lower_bound": 18, "uniform_cost": 30}
    assert {key: run.json[key] for key in expected} == pytest.approx(expected)
    assert run.json["rates"]["[red]hub"] == pytest.approx(9)
    assert run.json["gap"] <= 1e-6 and run.json["growth_rate"] <= 0
    assert "undirected" in run.err


def test_summary_gives_cost_saving_gap_and_time_to_cure(cli, star):
    lines = [line.split() for line in cli("solve", star).out.splitlines()]
    assert ["Cost", "18"] in lines
    assert "Uniform 30, so this plan saves 40.0%" in map(" ".join, lines)
    assert ["[red]hub", "9", "0.1111", "9"] in lines


def test_control_characters_in_a_label_do_not_reach_the_terminal(cli, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na\x1b[2Jb,c\n")
    run = cli("solve", tmp_path / "edges.csv")
    assert "\x1b" not in run.out + run.err


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--cost", "-1"], 2, "cost is -1"),
        (["--out", "plan.txt"], 2, "plan.txt"),
        (["--max-rate", "2"], 3, "sustained mostly by [red]hub"),
        (["--tol", "1e-17"], 4, "was not reached"),
    ],
)
def test_each_kind_of_failure_has_its_exit_status(cli, star, flags, status, message):
    run = cli("solve", star, *flags)
    assert run.status == status
    assert message in run.err


@pytest.mark.parametrize("flag", ["--out", "--report"])
def test_output_never_replaces_the_input(cli, star, flag):
    before = star.read_bytes()
    assert cli("solve", star, flag, star).status == 2
    assert star.read_bytes() == before


def test_small_budget_reports_the_shortfall_and_what_stays_infected(cli, tmp_path):
    (tmp_path / "pair.csv").write_text("source,target,weight\na,b,2\n")
    run = cli("solve", tmp_path / "pair.csv", "--budget", 3, "--json")
    assert run.json["shortfall"] == pytest.approx(1, rel=1e-5)
    assert run.json["endemic_prevalence"] == pytest.approx(1 - 1.5 / 2, rel=1e-5)
    assert "25% of the population stays infected" in run.err


def test_small_job_loads_no_compiler_and_no_plotting(star):
    heavy = "{'numba', 'scipy.special', 'matplotlib', 'networkx', 'cvxpy'} & set(sys.modules)"
    code = f"import atexit, sys; atexit.register(lambda: print({heavy})); "
    code += "from netcure.cli import main; main()"
    command = [sys.executable, "-c", code, "solve", star, "--baseline", "2", "--out", "plan.csv"]
    run = subprocess.run(command, cwd=star.parent, capture_output=True, text=True, check=True)
    assert run.stdout.splitlines()[-1] == "set()"


@pytest.mark.parametrize("command", COMMANDS)
def test_help_of_every_command_has_an_example(cli, command):
    assert f"Example: netcure {command}" in cli(command, "--help").out


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(netcure, name).__doc__ for name in netcure.__all__)
    assert dir(netcure) == sorted(netcure.__all__)


def test_a_forgotten_beta_is_named_before_any_long_work(cli, tmp_path):
    (edges := tmp_path / "ward.csv").write_text("source,target,minutes\na,b,300\nb,c,200\n")
    run = cli("solve", edges, "--weight", "minutes", "--baseline", "0.1")
    assert "without a plan R is 3,606" in run.err and "No --beta" in run.err
    assert "No --beta" not in cli("solve", edges, "--weight", "minutes", "--beta", "1").err
    shifts = Path(__file__).parents[2] / "examples" / "shifts.csv"
    run = cli("solve", shifts, "--weight", "minutes", "--time", "time", "--step", "day")
    assert run.status == 2 and "No --beta" in run.err


def test_a_baseline_of_0_beside_a_stored_plan_replaces_the_plans_own(cli, tmp_path):
    (edges := tmp_path / "pair.csv").write_text("source,target\na,b\n")
    cli("solve", edges, "--baseline", "0.25", "--out", plan := tmp_path / "plan.json")
    assert cli("assess", edges, "--plan", plan, "--json").json["cost"] == pytest.approx(1.5)
    costs = cli("assess", edges, "--plan", plan, "--baseline", "0", "--json").json["cost"]
    assert costs == pytest.approx(2)


def test_the_report_is_written_though_the_reader_of_the_summary_has_left(
    cli, no_runs, tmp_path, monkeypatch
):
    def closed(*_):
        raise BrokenPipeError

    (tmp_path / "pair.csv").write_text("source,target\na,b\n")
    monkeypatch.setattr("netcure.cli.solve_command.facts", closed)
    monkeypatch.setattr("netcure.cli.command.sys", SimpleNamespace(stdout=io.FileIO(os.devnull)))
    assert cli("solve", tmp_path / "pair.csv", "--report", tmp_path / "r.html").status == 141
    assert "</html>" in (tmp_path / "r.html").read_text("utf-8")
