"""The other plans on the frontier, each with its table, for the reader to pick from."""

from __future__ import annotations

from typing import NamedTuple

from netcure.analysis.curve import Frontier, aims_of, plans_of
from netcure.analysis.ranges import BY_DECAY, BY_PREVALENCE, BY_R, BY_SIZE
from netcure.describe.account import Account
from netcure.describe.currency import Currency
from netcure.policy.plan import plan_from
from netcure.report.listings import Listing, listing_of
from netcure.support.text import figure, share

_MOST_LISTED = 100
_MOST_BYTES = 30_000  # of the names in one table
_FLAGS = {
    BY_DECAY: "--decay",
    BY_R: "--target-r",
    BY_PREVALENCE: "--prevalence",
    BY_SIZE: "--final-size",
}


class Choice(NamedTuple):
    """``flag`` is the aim that asks for this plan."""

    label: str
    actions: str
    flag: str
    tables: list[Listing]


def choices(frontier: Frontier | None, currency: Currency) -> list[Choice]:
    """Those that buy something, the least costly first."""
    if frontier is None:
        return []
    found = []
    for point in frontier.costs.argsort(kind="stable").tolist():
        solution, aim = plans_of(frontier)[point], float(aims_of(frontier)[point])
        if solution is None or not solution.cost:
            continue
        account = Account(plan_from(solution), currency)
        tables = [table for table in account.tables(_MOST_LISTED) if not table.detail]
        found.append(
            Choice(
                f"{currency.in_full(solution.cost)}: {_effect(frontier, point)}",
                account.actions(),
                f"{_FLAGS[frontier.aim]} {aim:.6g}",
                [listing_of(table, _MOST_BYTES) for table in tables],
            )
        )
    return found


def _effect(frontier: Frontier, point: int) -> str:
    aim = float(aims_of(frontier)[point])
    if frontier.aim == BY_PREVALENCE:
        return f"{share(aim)} stay infected"
    if frontier.aim == BY_SIZE:
        assert frontier.harms is not None
        return f"final size {share(aim)}, or {figure(frontier.harms[point])} in all"
    margin = aim if frontier.aim == BY_DECAY else 1 - aim
    course = "dies out" if margin > 0 else "persists" if margin < 0 else "at the threshold"
    return f"{'decay rate' if frontier.aim == BY_DECAY else 'R'} {figure(aim, 3)}, {course}"
