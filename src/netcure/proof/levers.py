"""The check's own account of what levers do to a network, and of the least that they can cost."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from netcure.model.composite import Composite, Layers
from netcure.model.network import Network
from netcure.proof.parts import Doses, LayerCuts, NodeCuts
from netcure.proof.record import PlanRecord
from netcure.support.types import Vector


def stacked(plan: PlanRecord, network: Network, layers_kept: Vector | None = None) -> csr_array:
    """One matrix for each slice or scenario, one above the other, with only the layers cut.

    They keep the plan's own shares, unless others are given.
    """
    if isinstance(network, Composite) and network._features:
        return network._stack
    cuts = plan.part(LayerCuts)
    if cuts is None or not isinstance(network, Layers):
        return network.infection
    kept = cuts.layers_kept if layers_kept is None else layers_kept
    shares = dict(zip(cuts.layers, kept.tolist(), strict=True))
    total = csr_array(network.infection.shape)
    for place, name in enumerate(network._part_names):
        total = total + shares.get(name, 1.0) * network._matrix(place)
    return csr_array(total)


def treated(plan: PlanRecord, network: Network, by_columns: bool = False) -> csr_array:
    """The stack with every lever applied. ``by_columns`` puts a node's two shares on its column."""
    doses, cuts = plan.part(Doses), plan.part(NodeCuts)
    stack = stacked(plan, network)
    if doses is not None:
        stack = scaled(stack, 1 - doses.overall_efficacy * doses.coverage)
    if cuts is not None and by_columns:
        return scaled(scaled(stack, cuts.kept), cuts.kept)
    if cuts is not None:
        return scaled(stack, cuts.kept, np.resize(cuts.kept, stack.shape[0]))
    return stack


def scaled(matrix: csr_array, columns: Vector, rows: Vector | None = None) -> csr_array:
    result = matrix.copy()
    result.data *= columns[matrix.indices]
    if rows is not None:
        result.data *= np.repeat(rows, np.diff(matrix.indptr))
    result.eliminate_zeros()
    return result


def block_diagonal(stack: csr_array) -> csr_array:
    """The scenarios side by side."""
    size, nodes = stack.shape
    if size == nodes:
        return stack
    starts = np.repeat(np.arange(0, size, nodes), np.diff(stack.indptr[::nodes]))
    return csr_array((stack.data, stack.indices + starts, stack.indptr), shape=(size, size))


def each_scenario(stack: csr_array) -> list[csr_array]:
    nodes = stack.shape[1]
    if stack.shape[0] == nodes:
        return [stack]
    return [stack[start : start + nodes] for start in range(0, stack.shape[0], nodes)]


def steady_slice(stack: csr_array) -> csr_array | None:
    """The first slice of a schedule, if all the others are the same."""
    nodes = stack.shape[1]
    slices = stack.shape[0] // nodes
    if stack.indptr[nodes] * slices != stack.nnz:
        return None
    first = stack[:nodes]
    return None if (stack != first[np.tile(np.arange(nodes), slices)]).nnz else first


def least_terms(plan: PlanRecord, inflow: Vector, layer_flows: Vector | None) -> list[Vector]:
    """For each lever but curing, the least of its cost plus ``Σ flow · log(its factor)``.

    ``inflow`` is the flow into each node. For doses that sum is concave in the coverage, and so
    least at none or at the most that a plan under the claimed bound could buy.
    """
    terms = []
    if (cuts := plan.part(NodeCuts)) is not None:
        price = plan.total(cuts.cut_price * plan.sizes)
        terms += _cut_terms(price, plan.largest(cuts.least), plan.total(2 * inflow))
    if (layers := plan.part(LayerCuts)) is not None:
        assert layer_flows is not None
        terms += _cut_terms(layers.layer_price, layers.layer_least, layer_flows)
    if (doses := plan.part(Doses)) is not None:
        from scipy.special import xlogy

        price = plan.total(doses.dose_price * plan.sizes)
        most = np.minimum(plan.least(doses.max_coverage), plan.lower_bound / price)
        relief = plan.total(xlogy(inflow, 1 - doses.overall_efficacy * most[plan.codes]))
        terms.append(np.minimum(price * most + relief, 0))
    return terms


def _cut_terms(price: Vector, least: Vector, flow: Vector) -> list[Vector]:
    kept = np.clip(price / np.maximum(flow, price), least, 1.0)
    return [price * ((1 - kept) / kept), flow * np.log(kept)]
