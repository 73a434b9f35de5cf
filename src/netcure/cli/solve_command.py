"""``netcure solve``"""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from netcure.cli.cluster import Cluster
from netcure.cli.flags import Json, flag
from netcure.cli.loader import Job, load
from netcure.cli.reading import Reading
from netcure.cli.scale import check_scale
from netcure.cli.terminal import facts, note, say, show
from netcure.errors import ConvergenceError
from netcure.model.terms import Terms
from netcure.support.text import count

if TYPE_CHECKING:
    from netcure.describe.currency import Currency
    from netcure.policy.plan import Plan

_SHOWN = 10
_ALL_SHOWN = 20  # so few nodes or groups are all listed


def run(
    reading: Reading,
    terms: Terms,
    cluster: Cluster,
    method: Annotated[
        str,
        flag(
            "auto, or one of the paper's: sdp, hermitian, uniform, bisection.", "NAME", panel="Aim"
        ),
    ] = "auto",
    out: Annotated[
        Path | None, flag("Write the plan as .csv, .xlsx or, with its proof, .json.", "FILE")
    ] = None,
    report: Annotated[Path | None, flag("Write a report as one HTML page.", "FILE")] = None,
    currency: Annotated[
        str | None, flag('The unit of the costs, and any period, such as "£ per week".', "UNIT")
    ] = None,
    as_json: Json = False,
    verbose: Annotated[bool, flag("List the steps of the solve.", "--verbose")] = False,
) -> None:
    """Find the cheapest curing rates that end the epidemic, and prove them.

    Example: netcure solve contacts.csv --beta 0.01 --baseline 0.1 --decay 0.05 --out plan.csv
    """
    from netcure.describe.currency import currency_from
    from netcure.policy.solve import solve

    money = currency_from(currency)
    job = load(reading, terms, out, report)
    if out is not None:
        from netcure.storage.plan_file import check_plan_path, save_plan

        check_plan_path(out, job.network.n_nodes)
    check_scale(job)
    try:
        with cluster.connect() as where:
            plan = solve(job.network, method=method, **where, **job.terms)
    except ConvergenceError as error:
        if error.plan is not None:
            _show(job, error.plan, money, as_json, verbose)
        raise
    if out is not None:  # first, so that a closed pipe or an interruption cannot lose it
        save_plan(plan, out)
        note(f"Wrote the plan to {out}.")
    try:
        _show(job, plan, money, as_json, verbose)
    except BrokenPipeError:  # a reader such as head has left, but the report is still wanted
        _report(plan, report, currency)
        raise
    _report(plan, report, currency)


def _report(plan: Plan, path: Path | None, currency: str | None) -> None:
    if path is not None:
        from netcure.report.page import write_report

        write_report(plan, path, currency=currency)
        note(f"Wrote the report to {path}.")


def _show(job: Job, plan: Plan, currency: Currency, as_json: bool, verbose: bool) -> None:
    from netcure.analysis.summary import Summary

    summary = Summary(plan, currency)
    if verbose:
        for step in plan.steps:
            gap = f", gap {step.gap:.1e}" if math.isfinite(step.gap) else ""
            note(f"{step.method}, step {step.number}: residual {step.residual:.1e}{gap}")
        note(f"{count(len(plan.steps), 'step')} in all; the plan is by {plan.method}.")
    if as_json:
        job.answer(summary.fields())
    else:
        facts(summary.lines())
        few = plan.problem.n_groups <= _ALL_SHOWN and plan.problem.other_levers
        for table in (tables := summary.account.brief_tables(_ALL_SHOWN if few else _SHOWN)):
            show(table)
        if tables:
            say()
    note(*summary.notes())
