"""From what the user asks for, by name or as a Python object, to a mechanism."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self, TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.hooks.blame import FAILURES, Author, file_of, summary_of
from autarkic_gambit.hooks.discovery import BUILTIN, PluginLike, builtin_plugin, find, load_plugins
from autarkic_gambit.hooks.parameters import keywords_for, parse_request
from autarkic_gambit.hooks.specs import claims_to_be_truthful
from autarkic_gambit.mechanisms.mechanism import Attainable, Finding, Mechanism, Promise
from autarkic_gambit.mechanisms.stages import Round, Stage, as_stage
from autarkic_gambit.mechanisms.targeted import TargetedBafo
from autarkic_gambit.model.market import PublicMarket

MechanismLike: TypeAlias = Mechanism | str | Callable[[PublicMarket], Stage | Mechanism]


@dataclass(frozen=True)
class _Plan(Mechanism):
    """A bare plan, which promises only what its shape does."""

    stage: Stage
    summary: str

    def plan(self, market: PublicMarket) -> Stage:
        return self.stage

    def describe(self) -> str:
        return self.summary


@dataclass(frozen=True)
class Offered(Mechanism):
    """What a user's factory made. Its name is the whole request, so a log can ask for it again."""

    name: str  # type: ignore[misc]
    made: Mechanism
    author: Author
    is_truthful: bool

    def completed(self, market: PublicMarket, attainable: Attainable | None) -> Self:
        return replace(self, made=self.made.completed(market, attainable))

    def plan(self, market: PublicMarket) -> Stage:
        return self.made.plan(market)

    def describe(self) -> str:
        return self.made.describe()

    def promise(self, market: PublicMarket, opening: Round, attainable: Attainable) -> Promise:
        return self.made.promise(market, opening, attainable)

    def findings(self, first_best: Fraction) -> tuple[Finding, ...]:
        return self.made.findings(first_best)


def make_mechanism(
    market: PublicMarket, asked: MechanismLike | None, plugins: Iterable[PluginLike] | PluginLike
) -> Mechanism:
    if asked is None:
        return TargetedBafo()
    if isinstance(asked, Mechanism):
        return asked
    if isinstance(asked, str):
        name, parameters = parse_request(asked)
        # Stored logs and sweeps name our own mechanisms, so no plugin takes their place.
        ours = name in builtin_plugin().factories["mechanism"]
        offer = find([builtin_plugin()] if ours else load_plugins(plugins), "mechanism", name)
        name, factory, author = asked.strip(), offer.factory, offer.author
    elif callable(asked) and not isinstance(asked, type):
        name = getattr(getattr(asked, "func", asked), "__name__", type(asked).__name__)
        factory, author = asked, Author(f"the mechanism {quoted(name)}", file_of(asked))
        offer, parameters = None, {}
    else:
        raise AutarkicError(
            "expected a mechanism such as TargetedBafo(10), its name, or a function from the "
            f"market to a plan, not {quoted(repr(asked))}"
        )
    with blaming(author):
        given = factory(market, **(keywords_for(factory, parameters) if offer else {}))
        if isinstance(given, Mechanism):
            made = given
        else:
            summary = summary_of(factory) or "It has no docstring to describe it."
            made = _Plan(as_stage(given, "what it returns"), f"{name}: {summary}")
    if offer and offer.plugin.name == BUILTIN:
        return made
    return Offered(name, made, author, claims_to_be_truthful(factory) or is_truthful(made))


def is_truthful(mechanism: Mechanism) -> bool:
    """Whether it says so."""
    if isinstance(mechanism, Offered):
        return mechanism.is_truthful
    return claims_to_be_truthful(mechanism)


def promiser(mechanism: Mechanism) -> type[Mechanism] | None:
    """The class whose own `promise` it makes, or None if it has only the default."""
    kind = type(mechanism.made if isinstance(mechanism, Offered) else mechanism)
    return None if kind.promise is Mechanism.promise else kind


def author_of(mechanism: Mechanism) -> Author | None:
    """None for our own, whose errors speak for themselves."""
    if isinstance(mechanism, Offered):
        return mechanism.author
    if type(mechanism).__module__.startswith(Mechanism.__module__.rpartition(".")[0]):
        return None
    return Author(f"the mechanism {quoted(mechanism.name)}", file_of(type(mechanism).plan))


@contextmanager
def blaming(author: Author | None, given: Callable[[], str] = str) -> Iterator[None]:
    """`given` says what the author's code was asked."""
    try:
        yield
    except FAILURES as error:
        if author is None:
            raise
        raise author.blamed(error, given()) from error
