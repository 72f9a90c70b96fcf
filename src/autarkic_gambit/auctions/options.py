"""Each option, declared once, and the auction that the options of a game announce.

A declaration gives the option's flag, its key in sweeps and logs, and the check of its type. The
public functions take their defaults from here, and `solve` and `run` document each option.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Annotated, Any, Self, TypeAlias, get_args

from autarkic_gambit.auctions.auction import Auction, bidding_order
from autarkic_gambit.auctions.declarations import Declaration, Form
from autarkic_gambit.auctions.settings import MECHANISM_FORMS, auction_settings
from autarkic_gambit.errors import AutarkicError, quoted, warn
from autarkic_gambit.hooks.discovery import PluginLike, listed_plugins
from autarkic_gambit.hooks.mechanisms import MechanismLike, author_of, blaming, make_mechanism
from autarkic_gambit.hooks.terms import PredicateLike, RuleLike, make_terms
from autarkic_gambit.mechanisms.mechanism import Attainable
from autarkic_gambit.mechanisms.stages import PROTOCOLS, Protocol
from autarkic_gambit.mechanisms.wishes.wish import Terms
from autarkic_gambit.model.amounts import AmountLike
from autarkic_gambit.model.arguments import checked_market, whole_number
from autarkic_gambit.model.effort import EffortSetting, effort_setting, effort_steps
from autarkic_gambit.model.market import Market, public_side
from autarkic_gambit.model.text import joined_list, name_list

Predicates: TypeAlias = Iterable[PredicateLike] | PredicateLike
Plugins: TypeAlias = Iterable[PluginLike] | PluginLike
Coalitions: TypeAlias = str | Iterable[str | Iterable[str]]

REQUEST = "NAME[:key=value,...]"
# `run` stands also for `serve`, and `audit` for `plugins check`.
_AUCTIONS = ("solve", "explain", "export", "bayesian", "learn", "advise", "run", "simulate")
_ALL = (*_AUCTIONS, "audit")


@dataclass(frozen=True)
class _Options:
    @classmethod
    def among(cls, named: Mapping[str, Any]) -> Self:
        """Those that `named` holds. It is usually a public function's `locals()`."""
        return cls(
            **{field.name: named[field.name] for field in fields(cls) if field.name in named}
        )

    def changed(self, but: Iterable[str]) -> dict[str, object]:
        """Those not at their default. A new option so leaves other results and logs as they are."""
        kept = (field for field in fields(self) if field.name not in set(but))
        return {f.name: item for f in kept if (item := getattr(self, f.name)) != f.default}


def coalition_texts(given: Any) -> tuple[str, ...]:
    """Each coalition as its flag takes it. A list of single names is one coalition."""
    if isinstance(given, Mapping | bytes) or not isinstance(given, Iterable):
        raise AutarkicError(f"coalition must be names such as 'a,b', not {quoted(given)}")
    items = [given] if isinstance(given, str) else list(given)
    lists = [name_list(item, "a coalition") for item in items]
    if lists and all(isinstance(item, str) for item in items) and max(map(len, lists)) == 1:
        lists = [tuple(name for names in lists for name in names)]
    return tuple(map(joined_list, lists))


def _made_later(given: object) -> object:
    """A predicate or a rule may be code, which is checked once there is a market."""
    return given


@dataclass(frozen=True, kw_only=True)
class GameOptions(_Options):
    """All that defines a game besides its market and mechanism."""

    protocol: Annotated[
        Protocol, Declaration(Form.TEXT, _AUCTIONS, "default sequential", words=PROTOCOLS)
    ] = "sequential"
    effort: Annotated[
        EffortSetting,
        Declaration(
            Form.NUMBER_OR_TEXT,
            _ALL,
            "any effort from 0 to 1 (the default), all or nothing, or multiples of 1/N",
            "continuous|integral|N",
            check=lambda given: effort_setting(effort_steps(given)),
        ),
    ] = "continuous"
    select: Annotated[
        RuleLike,
        Declaration(
            Form.TEXT, _ALL, "the selection rule, default max-value", REQUEST, check=_made_later
        ),
    ] = "max-value"
    require: Annotated[
        Predicates,
        Declaration(
            Form.TEXTS,
            _ALL,
            "a further predicate; may repeat (see `autarkic plugins list`)",
            REQUEST,
            check=_made_later,
        ),
    ] = ()
    plugins: Annotated[
        Plugins,
        Declaration(
            Form.TEXTS,
            _ALL,
            "load a plugin that is not installed; may repeat",
            "FILE.py",
            # They are read twice, which an iterator would not survive.
            check=lambda given: tuple(listed_plugins(given)),
        ),
    ] = ()
    order: Annotated[
        Iterable[str] | None,
        Declaration(
            Form.NAMES,
            _AUCTIONS,
            "the order of bidding, which decides pay; default the market's",
            "a,b,c|reversed|random",
        ),
    ] = None
    tick: Annotated[
        AmountLike | None,
        Declaration(
            Form.AMOUNT,
            _ALL,
            "the step between bids; finest is the market's last decimal place",
            "P|finest",
            words=("finest",),
        ),
    ] = None
    cap: Annotated[
        AmountLike | None,
        Declaration(Form.AMOUNT, _ALL, "the highest bid, default the total revenue", "P"),
    ] = None
    below_cost: Annotated[
        bool,
        Declaration(
            Form.TRUTH, ("solve", "explain", "export", "audit"), "also allow bids under cost"
        ),
    ] = False
    coalition: Annotated[
        Coalitions,
        Declaration(
            Form.TEXTS,
            ("solve", "explain", "export"),
            "these agents are one player, who adds up their gains; may repeat",
            "a,b",
            check=coalition_texts,
        ),
    ] = ()


@dataclass(frozen=True, kw_only=True)
class SolvingOptions(_Options):
    """How a game is solved. Where a draw may be secret or left open, `seed` defaults to None."""

    engine: Annotated[
        str,
        Declaration(
            Form.TEXT,
            ("solve", "explain"),
            "auto, the default, takes the first exact engine that answers, or else bounds",
        ),
    ] = "auto"
    samples: Annotated[
        int | None,
        Declaration(
            Form.WHOLE,
            ("solve", "advise"),
            "how many random splits to solve if there are more; default all of 256, else 64",
            "N",
        ),
    ] = None
    seed: Annotated[
        int,
        Declaration(
            Form.WHOLE,
            _ALL,
            "fixes all randomness",
            "N",
            check=lambda given: whole_number(given, "the seed"),
        ),
    ] = 0


@dataclass(frozen=True, kw_only=True)
class LiveOptions(_Options):
    """What only an auction that is held has."""

    unit: Annotated[
        AmountLike | None,
        Declaration(
            Form.AMOUNT,
            ("run",),
            "round payments down to this, such as 0.05",
            "U",
        ),
    ] = None
    publish_estimates: Annotated[
        bool,
        Declaration(
            Form.TRUTH, ("run",), "show bidders the column cost, as estimates, and a forecast bid"
        ),
    ] = False


OPTIONS: Mapping[str, Declaration] = {
    field.name: get_args(field.type)[1]
    for options in (GameOptions, SolvingOptions, LiveOptions)
    for field in fields(options)
}
# Of every setting that a log or a sweep may hold.
FORMS = {"mechanism": Form.TEXT, **MECHANISM_FORMS} | {k: it.form for k, it in OPTIONS.items()}


def options_of(command: str) -> list[str]:
    return [name for name, declared in OPTIONS.items() if command in declared.commands]


def checked_terms(market: Market, options: GameOptions) -> Terms:
    _warn_about_budgets(checked_market(market))
    public = public_side(market, options.effort)
    return make_terms(public, options.require, options.select, options.plugins)


def _warn_about_budgets(market: Market) -> None:
    advice = "a fixed budget is an agent with that revenue, cost 0, value 0 and strategic 'no'"
    if not any(agent.revenue for agent in market.agents):
        warn(f"no agent brings any revenue, so nobody can be paid; {advice}")
    for agent in market.agents:
        if agent.strategic and not agent.value and "budget" in agent.name.lower().split():
            warn(f"{quoted(agent.name)} is strategic, so it bids and may be paid; {advice}")


def announce(
    terms: Terms,
    mechanism: MechanismLike | None,
    options: GameOptions,
    attainable: Attainable | None,
    seed: int = 0,
) -> tuple[Auction, dict[str, object]]:
    """The auction, and its settings with every default filled in. `seed` draws a random order."""
    made = make_mechanism(terms.market, mechanism, options.plugins)
    order = bidding_order(terms.market, options.order, seed)
    with blaming(author_of(made)):
        completed = made.completed(terms.market, attainable)
    auction = Auction(completed, terms, options.protocol, order)
    if auction.shape.sets_payments and (terms.required or not terms.maximises_value):
        warn("--require and --select apply in a plan's BAFO rounds, and not to its own payments")
    settings = auction_settings(auction, listed_plugins(options.plugins))
    # Whoever makes the grid of bids records its options, with their defaults filled in.
    return auction, settings | options.changed(but=(*settings, "tick", "cap", "below_cost"))
