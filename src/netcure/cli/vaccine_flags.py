"""The flags that build ``vaccine=``."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import netcure
from netcure.cli.flags import flag, number_or_column

_flag = partial(flag, panel="Vaccine")
_per_node = partial(_flag, callback=number_or_column)


@dataclass(frozen=True)
class VaccineFlags:
    vaccine: Annotated[bool, _flag("Buy doses. Any flag below does so too.", "--vaccine")] = False
    efficacy: Annotated[
        str | None, _per_node("Share by which a dose lowers susceptibility. By default 1.", "X|COL")
    ] = None
    dose_cost: Annotated[str | None, _per_node("Price of one dose. By default 1.", "X|COL")] = None
    max_coverage: Annotated[
        str | None, _per_node("Largest share that can be vaccinated. By default 1.", "X|COL")
    ] = None
    whole: Annotated[
        bool | None,
        _flag(
            "Protect whole nodes or groups, not shares. By default, unless there are sizes.",
            "--whole/--no-whole",
        ),
    ] = None

    def term(self) -> Any:
        names = ("efficacy", "cost", "max_coverage", "whole")
        values: tuple[Any, ...] = (self.efficacy, self.dose_cost, self.max_coverage, self.whole)
        given = {k: v for k, v in zip(names, values, strict=True) if v is not None}
        return netcure.Vaccine(**given) if given or self.vaccine else None
