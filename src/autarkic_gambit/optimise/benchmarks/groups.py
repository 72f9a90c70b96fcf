"""What a group of agents can fund by itself, at true costs: the paper's W(S)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from autarkic_gambit.model.amounts import ONE, ZERO, AmountLike, Amounts, Proof, positive
from autarkic_gambit.model.arguments import checked_market
from autarkic_gambit.model.effort import EffortSetting, effort_setting
from autarkic_gambit.model.forms import VALUE, Best, Least, Linear
from autarkic_gambit.model.frozen import FrozenMap, by_name
from autarkic_gambit.model.market import Market, PublicMarket, public_side, true_costs
from autarkic_gambit.optimise.programs.deadline import NEVER, Deadline
from autarkic_gambit.optimise.programs.enumeration import can_list
from autarkic_gambit.optimise.programs.fractional_knapsack import fill_by_ratio
from autarkic_gambit.optimise.programs.optimise import BestFound, attempt
from autarkic_gambit.optimise.programs.program import Program

DEFAULT_SECONDS = 30
_FEW_AGENTS = 12


@dataclass(frozen=True)
class Funded:
    """An effort that balances the budget, its value, and a bound on the group's best."""

    effort: Amounts
    value: Fraction
    bound: Fraction
    proof: Proof


@dataclass(frozen=True)
class MarketAtCost:
    """A market under one effort setting, with its costs known."""

    market: PublicMarket
    costs: Amounts

    @classmethod
    def of(cls, market: Market, effort: EffortSetting) -> "MarketAtCost":
        return cls(public_side(checked_market(market), effort), true_costs(market))

    @cached_property
    def everyone(self) -> range:
        return range(len(self.market))

    @cached_property
    def margins(self) -> Amounts:
        """Each agent's revenue less its cost."""
        return tuple(r - c for r, c in zip(self.market.revenues, self.costs, strict=True))

    @cached_property
    def useful(self) -> tuple[int, ...]:
        """The agents who bring funds or value. By subadditivity, the others help no group."""
        if not isinstance(self.market.valuation.form, Best):
            return tuple(self.everyone)
        return tuple(a for a in self.everyone if self.alone[a] or self.margins[a] > 0)

    @cached_property
    def _budget(self) -> Linear:
        return Linear(self.margins)

    @cached_property
    def alone(self) -> Amounts:
        """The value of each agent's full effort with nobody else's."""
        valuation, everyone = self.market.valuation, self.everyone
        if valuation.linear is not None:
            return tuple(valuation.linear.effort.get(agent, ZERO) for agent in everyone)
        if not isinstance(valuation.form, Best):
            return tuple(valuation(self.in_full([agent])) for agent in everyone)
        best = [ZERO] * len(everyone)
        for clause in valuation.form.clauses:
            totals: dict[int, Fraction] = {}
            for term in clause:
                idle = min(piece.constant for piece in term.pieces)
                for agent in {agent for piece in term.pieces for agent in piece.effort}:
                    level = min(p.constant + p.effort.get(agent, ZERO) for p in term.pieces)
                    totals[agent] = totals.get(agent, ZERO) + level - idle
            for agent, total in totals.items():
                best[agent] = max(best[agent], total)
        return tuple(best)

    def bounded(self, deadline: Deadline) -> Deadline:
        """The user's deadline, or else counted work, so that a search ends. A plain function
        needs none, since the number of sets to try is limited."""
        if deadline == NEVER and isinstance(self.market.valuation.form, Best):
            return Deadline.counted(DEFAULT_SECONDS)
        return deadline

    def in_full(self, agents: Iterable[int]) -> Amounts:
        hired = set(agents)
        return tuple(ONE if agent in hired else ZERO for agent in self.everyone)

    def program(self, group: Iterable[int]) -> Program:
        return Program(self.market, tuple(sorted(group)), (self._budget,), (Least(VALUE),))

    def fund(self, group: Iterable[int], deadline: Deadline) -> Funded:
        program = self.program(group)
        return self._funded(program, attempt(program, deadline))

    def first_best(self, deadline: Deadline) -> Funded:
        """In a small market, the effort is the one that `max-value` selects at true costs."""
        program = replace(
            self.program(self.everyone), objectives=(Least(VALUE), Least(self._budget))
        )
        small = len(self.market) <= _FEW_AGENTS and (not self.market.steps or can_list(program))
        return self._funded(program, attempt(program, deadline, break_ties=small, seeded=True))

    def _funded(self, program: Program, found: BestFound) -> Funded:
        valuation = self.market.valuation
        if found.effort is not None and found.proof != "none":
            value = valuation(found.effort)
            return Funded(found.effort, value, value, found.proof)
        effort = max(filter(None, [found.effort, self._greedy(program.group)]), key=valuation)
        value, bound = valuation(effort), valuation(self.in_full(program.group))
        bound = bound if found.bound is None else min(bound, found.bound)
        return Funded(effort, value, bound, "exact" if value == bound else "none")

    def _greedy(self, group: tuple[int, ...]) -> Amounts:
        margins, values = [self.margins[a] for a in group], [self.alone[a] for a in group]
        levels = fill_by_ratio(margins, values, ZERO, stops_at_target=False) or []
        if steps := self.market.steps:
            levels = [Fraction(int(level * steps), steps) for level in levels]
        return self.program(group).effort_of(tuple(levels))

    def named(self, effort: Amounts) -> FrozenMap[str, Fraction]:
        return by_name(self.market.names, effort)

    def names_of(self, agents: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.market.names[agent] for agent in sorted(agents))

    def settings(self, time_limit: AmountLike | None) -> FrozenMap[str, object]:
        seconds = None if time_limit is None else positive(time_limit, "the time limit")
        return FrozenMap({"effort": effort_setting(self.market.steps), "time_limit": seconds})
