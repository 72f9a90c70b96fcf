"""The search for the maximin share where there are too many groups to list.

It raises the best split found and lowers an upper bound, until they meet or its work runs out:

1. The bound starts at the first-best. The mean of two groups' efforts is within budget and nowhere
   above 1/2, so for a concave valuation the bound falls to the most value of such an effort. For a
   linear valuation that is half the first-best.
2. Local search looks for splits that share the hired agents' surpluses and values evenly. Each is
   then valued exactly.
3. Branch and bound starts by letting both groups use every agent. It takes an agent that both hire,
   and denies it to one group or to the other. Up to 12 agents this runs to its end. In larger
   markets it lowers the bound where a few agents dominate.
4. Up to 2,000 agents, HiGHS tries the whole problem as one mixed-integer program. Its claim that a
   split is the best is not accepted if the amounts span too many orders of magnitude.

Past 60 agents, steps 3 and 4 are skipped once the value is within 0.05% of the bound, unless a
time limit is given.
"""

import heapq
import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from autarkic_gambit.model.amounts import ONE, Proof, common_denominator, scaled, weakest
from autarkic_gambit.model.forms import Best, Least, Linear
from autarkic_gambit.model.valuation import Valuation
from autarkic_gambit.optimise.benchmarks.balancing import balanced_groups
from autarkic_gambit.optimise.benchmarks.groups import Funded, MarketAtCost
from autarkic_gambit.optimise.programs.deadline import Deadline

# Branching runs to its end up to this many agents.
_MOST_BRANCHED = 12
_BRANCHING_WORK = 20_000
_SMALL, _LARGE = 60, 2_000
_CLOSE_ENOUGH = Fraction(9_995, 10_000)
_SOLVER_NODES = 60_000
_SOLVER_TOLERANCE = Fraction(1, 10**7)


@dataclass(frozen=True)
class Partition:
    """One group, and what it and the rest of the market fund."""

    group: frozenset[int]
    sides: tuple[Funded, Funded]

    @property
    def value(self) -> Fraction:
        return min(side.value for side in self.sides)


def split_at(at_cost: MarketAtCost, group: Iterable[int], deadline: Deadline) -> Partition:
    members = frozenset(group)
    rest = (agent for agent in at_cost.everyone if agent not in members)
    return Partition(
        members, (at_cost.fund(members, deadline.share(2)), at_cost.fund(rest, deadline))
    )


class SplitSearch:
    """`best` is attained, and no split beats `bound`, on the strength of `proof`."""

    def __init__(self, at_cost: MarketAtCost, whole: Funded, deadline: Deadline) -> None:
        self._at_cost, self._whole, self._deadline = at_cost, whole, deadline
        self._size = len(at_cost.useful)
        self._grain = _grain(at_cost)
        self._guides = [whole.effort]
        self._proofs: set[Proof] = {"solver"} if whole.proof == "solver" else set()
        self.best = Partition(frozenset(at_cost.everyone), (whole, at_cost.fund((), deadline)))
        self.bound = whole.bound

    @property
    def proof(self) -> Proof:
        return weakest(self._proofs) if self.best.value >= self.bound else "none"

    def run(self, *, use_all_time: bool) -> None:
        def satisfied() -> bool:
            near = self._size > _SMALL and self.best.value >= self.bound * _CLOSE_ENOUGH
            return self._over() or (near and not use_all_time)

        self._bound_by_halving()
        rounds = 8 if _MOST_BRANCHED < self._size <= _LARGE else 2
        for group in balanced_groups(self._at_cost, self._guides, rounds):
            self._try(group)
            # With finite effort another split may meet the bound, but a huge market cannot wait.
            if self._over() or (self._size > _LARGE and satisfied()):
                break
        if self._at_cost.market.valuation.linear is None and not self._over():
            self._try(agent for agent, level in enumerate(self._whole.effort) if level)
        if not satisfied():
            self._branch()
        if not satisfied() and self._size <= _LARGE:
            self._ask_solver(None if use_all_time else _SOLVER_NODES // self._size)
        self.bound = max(self.bound, self.best.value)

    def _over(self) -> bool:
        return self.best.value >= self.bound or self._deadline.passed

    def _try(self, group: Iterable[int]) -> None:
        self._offer(split_at(self._at_cost, group, self._deadline.share(2)))

    def _offer(self, split: Partition) -> None:
        if split.value > self.best.value:
            self.best = split

    def _tighten(self, bound: Fraction) -> None:
        self.bound = min(self.bound, bound - bound % self._grain if self._grain else bound)

    def _bound_by_halving(self) -> None:
        """The mean of the two groups' efforts is at most 1/2, and balances the budget. A concave
        valuation gives that mean at least the weaker group's value."""
        market = self._at_cost.market
        form = market.valuation.form
        if market.valuation.linear is not None:
            self._tighten(self._whole.bound / 2)
        elif isinstance(form, Best) and len(form.clauses) == 1:
            halved = Best([Least(*map(_halved, term.pieces)) for term in form.clauses[0]])
            relaxed = replace(market, steps=None, valuation=Valuation("halved", halved))
            mean = MarketAtCost(relaxed, self._at_cost.costs).fund(
                self._at_cost.useful, self._deadline.share(3)
            )
            self._tighten(mean.bound)
            self._guides.insert(0, mean.effort)
        if market.valuation.linear is None:
            self._guides.append(self._at_cost.in_full(self._at_cost.useful))

    def _branch(self) -> None:
        """Let both groups use every agent. While some agent works for both, deny it to one or the
        other, the most important first. The highest node left bounds every split."""
        at_cost, importance = self._at_cost, self._importance()
        solves = max(_BRANCHING_WORK // self._size, 6)
        if self._size <= _MOST_BRANCHED:
            solves = 2**self._size
        ticket = itertools.count()
        start = frozenset(at_cost.useful), self._whole
        nodes = [(-self._whole.bound, next(ticket), start, start)]
        unsettled = self.best.value
        while nodes and solves > 0 and not self._over():
            top, _, first, second = heapq.heappop(nodes)
            shared = [
                agent for agent in first[0] if first[1].effort[agent] * second[1].effort[agent]
            ]
            if shared:
                agent = max(shared, key=importance.__getitem__)
                for (members, _), other in [(first, second), (second, first)][first is second :]:
                    funded = at_cost.fund(members - {agent}, self._deadline.share(2))
                    solves -= 1
                    if funded.proof == "solver":
                        self._proofs.add("solver")
                    node = (members - {agent}, funded)
                    heapq.heappush(nodes, (max(top, -funded.bound), next(ticket), node, other))
            else:
                self._try(agent for agent in first[0] if first[1].effort[agent])
                unsettled = max(unsettled, -top)
            self._tighten(max(unsettled, -nodes[0][0]) if nodes else unsettled)

    def _importance(self) -> list[Fraction]:
        at_cost = self._at_cost
        funds = sum(margin for margin in at_cost.margins if margin > 0) or ONE
        pairs = zip(at_cost.margins, at_cost.alone, strict=True)
        return [max(margin / funds, value / self._whole.bound) for margin, value in pairs]

    def _ask_solver(self, nodes: int | None) -> None:
        from autarkic_gambit.optimise.programs.agent_choice import two_groups
        from autarkic_gambit.optimise.programs.highs import whole_candidate

        agents = self._at_cost.useful
        program = two_groups(self._at_cost.program(agents), self.bound)
        # Some time is kept back, to value the solver's split exactly.
        candidate = whole_candidate(program, self._deadline.share(1.25), nodes=nodes)
        if candidate.levels is None:
            return
        self._try(itertools.compress(agents, candidate.levels))
        # The solver's proof counts only if it could see every amount, and its figure is ours.
        error = abs(candidate.objective * program.unit - self.best.value)
        agrees = error <= self.best.value * _SOLVER_TOLERANCE and not program.strains_floats
        if candidate.finished and agrees and self.best.value < self.bound:
            self.bound = self.best.value
            self._proofs.add("solver")


def _halved(piece: Linear) -> Linear:
    return Linear({a: weight / 2 for a, weight in piece.effort.items()}, constant=piece.constant)


def _grain(at_cost: MarketAtCost) -> Fraction | None:
    """With finite effort, every value is a multiple of this."""
    form, steps = at_cost.market.valuation.form, at_cost.market.steps
    if steps is None or not isinstance(form, Best):
        return None
    pieces = [piece for clause in form.clauses for term in clause for piece in term.pieces]
    amounts = [a for piece in pieces for a in (piece.constant * steps, *piece.effort.values())]
    scale = common_denominator(amounts)
    return Fraction(math.gcd(*scaled(amounts, scale)), scale * steps)
