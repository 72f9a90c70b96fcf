"""From a learner's name, or its class, to one learner for each agent and whom to blame for it."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from autarkic_gambit.errors import AutarkicError, quoted
from autarkic_gambit.hooks.blame import FAILURES, Author, short_path
from autarkic_gambit.hooks.discovery import BUILTIN, PluginLike, find, load_plugins
from autarkic_gambit.hooks.parameters import keywords_for, parse_request
from autarkic_gambit.hooks.situations import Learner
from autarkic_gambit.model.market import PublicMarket

LearnerLike: TypeAlias = str | Callable[[PublicMarket], Learner]

DEFAULT_LEARNER = "q-learning"
_METHODS = ("bid", "learn", "strategy")


@dataclass(frozen=True)
class LearnerKind:
    """`name` is as the settings give it."""

    name: str
    author: Author
    _make: Callable[[], Any]

    def new(self) -> Learner:
        try:
            learner: Learner = self._make()
            for method in _METHODS:
                if not callable(getattr(learner, method, None)):
                    raise AutarkicError(
                        f"it has no method {method}; it needs {', '.join(_METHODS)}"
                    )
        except FAILURES as error:
            raise self.author.blamed(error) from error
        return learner

    def at_fault(self, method: Callable[..., object], message: str) -> AutarkicError:
        """The error for a wrong answer, which names the line where `method` begins."""
        code = getattr(inspect.unwrap(method), "__code__", None)
        place = f" ({short_path(code.co_filename)}, line {code.co_firstlineno})" if code else ""
        return AutarkicError(f"{self.author.title}{place}: {message}")


def learner_kind(
    market: PublicMarket, asked: LearnerLike, plugins: Iterable[PluginLike] | PluginLike
) -> LearnerKind:
    if not isinstance(asked, str):
        if not callable(asked):
            raise AutarkicError(f"a learner is a name, or a class to make one, not {quoted(asked)}")
        name = getattr(getattr(asked, "func", asked), "__name__", type(asked).__name__)
        return LearnerKind(name, Author(f"the learner {quoted(name)}"), partial(asked, market))
    name, parameters = parse_request(asked)
    offer = find(load_plugins(plugins), "learner", name)
    author = offer.author
    if inspect.isclass(offer.factory) and offer.plugin.name != BUILTIN:
        # A class has no code of its own to say which file it is in.
        code = getattr(getattr(offer.factory, "bid", None), "__code__", None)
        author = replace(author, file=code and code.co_filename)
    try:
        keywords = keywords_for(offer.factory, parameters)
    except FAILURES as error:
        raise author.blamed(error) from error
    return LearnerKind(asked.strip(), author, partial(offer.factory, market, **keywords))
