"""The frugal benchmark: what the agents can fund whom the leanest first-best leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from autarkic_gambit.model.amounts import ZERO, Proof, weakest
from autarkic_gambit.optimise.benchmarks.every_group import group_table
from autarkic_gambit.optimise.benchmarks.groups import Funded, MarketAtCost
from autarkic_gambit.optimise.programs.agent_choice import fewest_hired
from autarkic_gambit.optimise.programs.deadline import Deadline
from autarkic_gambit.optimise.programs.methods import search
from autarkic_gambit.optimise.programs.optimise import MAX_CONSTRAINTS
from autarkic_gambit.support import progress


@dataclass(frozen=True)
class Frugal:
    """What can be funded by the agents that the leanest first-best leaves out.

    Attributes:
        value: The value of `effort`.
        upper_bound: A bound on the true figure.
        effort: Each agent's effort, by name.
        proof: What the value rests on. If it is `none`, the agents may be those left out by
            another allocation than the leanest, so the true figure may also be under `value`.
    """

    value: Fraction
    upper_bound: Fraction
    effort: Mapping[str, Fraction]
    proof: Proof


def find_frugal(at_cost: MarketAtCost, whole: Funded, deadline: Deadline) -> Frugal:
    if at_cost.market.valuation.linear is not None or not whole.bound:
        # Any value that the others could fund would add to the first-best.
        return Frugal(ZERO, ZERO, at_cost.named(at_cost.in_full(())), "exact")
    with progress.task("searching for the leanest first-best"):
        hired, proof = _leanest(at_cost, whole, deadline)
        others = (agent for agent in at_cost.everyone if agent not in hired)
        rest = at_cost.fund(others, at_cost.bounded(deadline))
    bound = whole.bound if proof == "none" else rest.bound
    return Frugal(rest.value, bound, at_cost.named(rest.effort), weakest([proof, rest.proof]))


def _leanest(at_cost: MarketAtCost, whole: Funded, deadline: Deadline) -> tuple[set[int], Proof]:
    """The fewest agents who fund the first-best, the earliest among equals."""
    table = group_table(at_cost, deadline.share(1.25))
    if table and table.complete:
        enough = np.flatnonzero(table.whole_values == table.whole_values[-1])
        sizes = np.bitwise_count(enough)
        return table.group(int(enough[sizes == sizes.min()][-1])), "exact"

    agents, deadline = at_cost.useful, at_cost.bounded(deadline).share(1.25)
    choices = [[agent for agent in agents if whole.effort[agent]]]
    proofs = [whole.proof]
    if table or whole.proof == "none" or len(agents) > MAX_CONSTRAINTS:
        return set(choices[0]), "none"
    for program in fewest_hired(at_cost.program(agents), whole.value):
        found = search(program, deadline)
        proofs.append(found.proof)
        if found.point is not None:
            choices.append([a for a, hired in zip(agents, found.point, strict=False) if hired])
    if len(choices) == 1:
        proofs.append("none")
    return set(min(choices, key=lambda hired: (len(hired), hired))), weakest(proofs)
