"""The report's sections that have a picture, each with the words that explain it."""

from __future__ import annotations

from dataclasses import dataclass

from netcure.analysis.compare import Comparison
from netcure.analysis.curve import curves_of, unproven
from netcure.describe.account import Account
from netcure.describe.part import Kept, Shading
from netcure.model.composite import Scenarios, Schedule
from netcure.outcomes.models import MEAN_FIELD
from netcure.policy.plan import Plan
from netcure.report.answer import course_in_words
from netcure.report.bands import bands, is_banded
from netcure.report.charts import band_name, draw_kept, draw_outlook, time_axis
from netcure.report.embed import Image, embed
from netcure.report.evidence import Evidence
from netcure.report.network_chart import draw_network, leaves_unnamed, sized_by_people
from netcure.report.outlook import SEED, Outlook
from netcure.report.sketch import sketch
from netcure.report.trade_offs import (
    comparison_height,
    cost_in_words,
    draw_comparison,
    draw_frontier,
    effect_in_words,
    left_title,
    rule_names,
)
from netcure.support.text import count, fall, figure, listing, printable, share, time_units

_ABOUT = {
    "decay": "The decay rate is how fast infection falls in the long run: twice the rate halves it "
    "in half the time. Below 0, the epidemic persists.",
    "reproduction number": "The reproduction number is how many further cases a typical case "
    "causes. Above 1, the epidemic persists.",
    "prevalence": "The curve gives the cost of holding the share that stays infected under each "
    "level.",
    "final size": "The curve gives what the whole outbreak comes to, for each sum of money.",
}


@dataclass(frozen=True)
class Section:
    """``left_out`` is also listed at the end of the page."""

    anchor: str
    title: str
    text: str = ""
    image: Image | None = None
    caption: str = ""
    left_out: str = ""


def picture(account: Account, described: Shading | Kept) -> Section:
    if isinstance(described, Kept):
        return _kept(described)
    in_order = account.names.noun == "age band" or is_banded(account.plan.network)
    return _bands(account, described) if in_order else _network(account, described)


def _bands(account: Account, shading: Shading) -> Section:
    names = list(map(account.names.short, range(account.problem.n_groups)))
    image = bands(names, {"": shading.amounts}, shading.scale, shading.shares)
    text = f"Each bar is the {shading.noun} of one {account.names.noun}."
    return Section(shading.anchor, shading.title, text, image)


def _network(account: Account, shading: Shading) -> Section:
    plan, unit, total = account.plan, account.problem.grouping.noun, account.problem.n_groups
    drawn = sketch(plan, shading.amounts)
    words = [f"Each circle is a {unit}."]
    if sized_by_people(drawn):
        words.append("A larger one has more members.")
    if drawn.amounts.any():
        words.append(f"The darker it is, the more {shading.noun} it gets.")
    if not drawn.amounts.all():
        words.append(f"A white one gets no {shading.noun}.")
    if len(drawn.links):
        words.append(f"A thicker line carries more infection between two {unit}s, either way.")
    if leaves_unnamed(drawn):
        words.append("Those that get most are named; the table has the others.")
    left_out = []
    if len(drawn.names) < total:
        left_out.append(
            f"The picture shows {len(drawn.names):,} of the {total:,} {unit}s, "
            "in the part of the network that gets most."
        )
    if len(drawn.links) < drawn.all_links:
        left_out.append(
            f"Only each {unit}'s strongest links are drawn: {len(drawn.links):,} of the "
            f"{drawn.all_links:,} between the {unit}s shown."
        )
    description = f"A network of {count(len(drawn.names), unit)}, shaded by {shading.scale.lower()}"
    height = 2.4 if len(drawn.names) <= 2 else 4.4 if len(drawn.names) <= 6 else 5.2
    image = embed(
        lambda ax: draw_network(ax, drawn, shading.scale), description, height, min(height, 4.4)
    )
    caption = f"The lines show {mean}." if (mean := _mean_of(plan)) else ""
    return Section(
        shading.anchor, shading.title, " ".join(words), image, caption, " ".join(left_out)
    )


def _mean_of(plan: Plan) -> str:
    if isinstance(plan.network, Schedule):
        return "the mean over the period"
    return "the mean of the scenarios" if isinstance(plan.network, Scenarios) else ""


def _kept(chart: Kept) -> Section:
    bars, left_out = chart.shares, ""
    if len(bars) < chart.total:
        left_out = f"The chart shows the {len(bars)} deepest of {chart.total:,} cuts."
    description = "; ".join(f"{listing([name])}: cut by {fall(kept)}" for name, kept in bars)
    image = embed(lambda ax: draw_kept(ax, bars), description, 1.1 + 0.42 * len(bars))
    return Section("cuts", chart.title, chart.text, image, "", left_out)


def prevalence(account: Account, evidence: Evidence) -> Section:
    outlook, title = evidence.outlook, "What happens over time"
    if outlook is None:
        return Section("time", title, left_out=evidence.missing["prevalence"])
    network, text = account.plan.network, _the_start(account, outlook)
    if outlook.scenario is not None:
        text += f"It shows the worst scenario, “{printable(outlook.scenario)}”. "
    text += course_in_words(account, outlook)
    if account.problem.harm is not None:
        text += " Shares are weighted by harm."
    description = "The infected share of the population over time, with and without the plan"
    image = embed(lambda ax: draw_outlook(ax, outlook, time_axis(network)), description, 3.4, 3.2)
    caption = "Lines are the expected share by the mean-field model, which errs on the high side."
    if outlook.simulated:
        caption = "Lines are the mean of simulated runs."
    if outlook.planned_runs is not None:
        caption += f" Shading is the random epidemic itself: {band_name(outlook.planned_runs)}"
        if outlook.unplanned_runs is not None:
            same = outlook.unplanned_runs.runs == outlook.planned_runs.runs
            caption += (
                " each" if same else f" with the plan, {band_name(outlook.unplanned_runs)} without"
            )
        caption += f" (seed {SEED})."
    if outlook.planned.peaks:
        caption += " The lines join the worst moment of each period."
    if outlook.unplanned is None:
        caption += " The plan buys nothing, so the course without it is the same."
    return Section("time", title, text, image, caption, _unforecast(account.plan, outlook))


def _the_start(account: Account, outlook: Outlook) -> str:
    if outlook.today is None:
        return "The chart starts from the worst case, with everyone infected. "
    start, level = "The chart starts from today's level", share(outlook.today)
    if account.problem.model.resolution:
        return f"{start}, taken to be the {level} at which infection settles without the plan. "
    return (
        f"{start}, taken to be the {level} at which the mean field settles without the plan; "
        "the share that is observed may be lower. "
    )


def _unforecast(plan: Plan, outlook: Outlook) -> str:
    gaps = []
    if outlook.unsimulated:
        which = "" if outlook.planned_runs is None else " without the plan"
        gaps.append(f"There are no simulated runs{which}: {outlook.unsimulated}.")
    if outlook.unplanned is not None and outlook.unplanned.end < outlook.horizon:
        end = time_units(plan.network, figure(outlook.unplanned.end, 2))
        gaps.append(f"The line without the plan stops after {end}.")
    return " ".join(gaps)


def frontier(account: Account, evidence: Evidence) -> Section:
    plan, result, title = account.plan, evidence.frontier, "What more or less money would buy"
    if result is None:
        why = f"{evidence.missing['frontier']} The command netcure frontier gives this curve."
        return Section("frontier", title, left_out=why)
    problem, text = plan.problem, _ABOUT[result.aim]
    reached = {
        "decay": -plan.growth_rate,
        "prevalence": plan.proof.prevalence,
        "final size": plan.proof.final_size,
    }
    reached["reproduction number"] = evidence.reproduction[1] if evidence.reproduction else None
    own = (
        problem.stated.noun
        if problem.stated and problem.aim.logarithmic
        else "decay"
        if problem.target_r == 1
        else "reproduction number"
    )
    if own != result.aim and (problem.decay or problem.target_r != 1 or problem.stated):
        text += " This plan has another aim, so it may lie above the curve."
    spot = None if (aim := reached[result.aim]) is None else (aim, plan.cost)
    description = f"The cost of each {result.aim}, beside that of {curves_of(result).alike}"
    image = embed(
        lambda ax: draw_frontier(ax, result, spot, account.currency), description, 3.4, 3.3
    )
    dots = "Each dot is a plan."
    if problem.model == MEAN_FIELD:  # of any other, the notes say how the effect is known
        dots = "Each dot is a plan whose effect is proven."
    caption = " ".join([dots, *result.notes, unproven(result, evidence.tol)]).strip()
    return Section("frontier", title, text, image, caption, evidence.missing.get("points", ""))


def comparison(account: Account, evidence: Evidence) -> Section:
    plan, result, title = account.plan, evidence.comparison, "How simple rules compare"
    if not plan.cost:
        return Section("rules", title, "The plan buys nothing, so there is nothing to share out.")
    if result is None:
        why = f"{evidence.missing['comparison']} The command netcure compare gives these figures."
        return Section("rules", title, left_out=why)
    text, first = _about_the_bars(result), "This plan"
    if result.plan is not plan:
        first = "Cheapest plan"
        text += f" The yardstick is the cheapest plan, not this one by the {plan.method} method."
    named = list(zip(rule_names(result, first), result.rules, strict=True))
    caption = [account.yardstick.rules]
    if "Node by node" in dict(named):
        caption.append("“Node by node” is the best plan if members of a group may differ.")
    if "Most at risk first" in dict(named):
        risk = "chance of infection" if plan.problem.harm is None else "harm of an infection"
        caption.append(f"“Most at risk first” goes by the {risk}.")
    if "NetShield" in dict(named):
        caption.append("“NetShield” is a published rule for whole nodes.")
    if mean := _mean_of(plan):
        caption.append(f"Contact and centrality are measured on {mean}, but no rule's effect is.")
    notes = dict[str, list[str]]()
    for name, rule in named:
        notes.setdefault(rule.note, []).append(name)
    caption += [f"{listing(names, most=8)}: {note}" for note, names in notes.items() if note]
    currency = account.currency
    description = " ".join(
        f"{name}: {cost_in_words(rule, result.plan.cost, currency)}; "
        f"same cost: {effect_in_words(rule)}."
        for name, rule in named
    )
    image = embed(
        lambda ax: draw_comparison(ax, result, first, currency),
        description,
        comparison_height(result),
    )
    return Section("rules", title, text, image, " ".join(caption), evidence.missing.get("rows", ""))


def _about_the_bars(result: Comparison) -> str:
    problem = result.plan.problem
    if problem.stated is None:
        return (
            "Each bar is what a way of sharing out the effort must spend for the same effect. "
            "Under it is what that way achieves for the same cost."
        )
    effect = "growth rate" if problem.target_r == 1 else "reproduction number"
    return (
        f"Each bar is the {left_title(problem).lower()} when this plan's money is shared out "
        "in that way. Under it is what that way must spend to match this plan's "
        f"{problem.stated.noun if problem.aim.logarithmic else effect}."
    )
