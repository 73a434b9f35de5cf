"""``netcure frontier``: the curve of cost against decay."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any

from netcure.cli.cluster import Cluster
from netcure.cli.flags import Json, flag
from netcure.cli.loader import load
from netcure.cli.reading import Reading
from netcure.cli.result_files import ResultFiles
from netcure.cli.scale import check_scale
from netcure.cli.terminal import note, picked, say, table
from netcure.errors import ConvergenceError, InputError
from netcure.model.terms import Range
from netcure.support.text import figure, quoted, share, time_units

if TYPE_CHECKING:
    from netcure.analysis.curve import Frontier
    from netcure.model.network import Network

_KEYS = {
    "decay": "At a decay of 0 or more the epidemic dies out; below 0 it persists.",
    "reproduction number": "At an R of 1 or less the epidemic dies out; above 1 it persists.",
    "prevalence": "Each cost is that of a plan that leaves at most that prevalence.",
    "final size": "Each cost is that of a plan that holds the outbreak to that size or less.",
}


def run(
    reading: Reading,
    terms: Range,
    cluster: Cluster,
    files: ResultFiles,
    decays: Annotated[
        str | None, flag("The decays to price. By default, from free to past threshold.", "X,X,...")
    ] = None,
    points: Annotated[
        int | None, flag("Points in the default range; 21 unless given.", "N")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show what each speed of decay costs, at best and with one rate for all.

    Example: netcure frontier contacts.csv --beta 0.01 --baseline 0.1 --plot frontier.png
    """
    from netcure.analysis.curve import unproven
    from netcure.analysis.frontier import ceilings_in, problem_frontier
    from netcure.policy.asking import make_problem

    wanted, job = _numbers(decays), load(reading, terms, *files.checked())
    problem = make_problem(job.network, **job.terms)
    check_scale(job)
    with cluster.connect() as where:
        result = problem_frontier(problem, wanted, points, ceilings_in(job.terms), **where)
    if as_json:
        names = "aim prevalences reproduction_numbers doses decays costs lower_bounds uniform_costs"
        job.answer(
            {
                k: v
                for k, v in picked(result, f"{names} final_sizes harms notes").items()
                if v is not None
            }
        )
    else:
        _show(result, job.network)
    note(*result.notes)
    files.write(result, "frontier", job.inputs)
    if missed := unproven(result, problem.tol):
        raise ConvergenceError(missed)


def _show(result: Frontier, network: Network) -> None:
    from netcure.analysis.curve import curves_of

    def cells(values: Any, digits: int, otherwise: str) -> list[str]:
        return [figure(value, digits, otherwise) for value in values]

    columns, curves = {}, curves_of(result)
    if result.final_sizes is not None and result.harms is not None:
        columns["final size"] = [share(x) if math.isfinite(x) else "-" for x in result.final_sizes]
        columns["harm"] = cells(result.harms, 4, "-")
    if result.prevalences is not None:
        columns["prevalence"] = [share(x) if math.isfinite(x) else "-" for x in result.prevalences]
    if result.reproduction_numbers is not None:
        columns["R"] = cells(result.reproduction_numbers, 4, "-")
    if result.aim not in ("prevalence", "final size"):
        columns["decay"] = cells(result.decays, 4, "-")
    if len(columns) == 1 and result.aim == "decay":
        unit = f" ({time_units(network)})" if network._time_unit else ""
        columns[f"halving time{unit}"] = list(map(_halving, result.decays))
    if result.doses is not None:
        columns["doses"] = cells(result.doses, 6, "-")
    columns["cost"] = cells(result.costs, 6, "no plan")
    if not curves.exact and result.aim != "final size":
        columns["lower bound"] = cells(result.lower_bounds, 6, "no plan")
    alike = f"cost of {curves.alike}" if result.reproduction_numbers is not None else "uniform cost"
    columns[alike] = cells(result.uniform_costs, 6, "no plan")
    table(list(columns), zip(*columns.values(), strict=True))
    say(f"\n{_KEYS[result.aim]}")


def _numbers(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(
            f"--decays is {quoted(text)}. Give numbers with commas between, such as 0,0.05,0.1."
        ) from None


def _halving(decay: float) -> str:
    return figure(math.log(2) / decay, 3) if decay > 0 else "never" if decay else "threshold"
