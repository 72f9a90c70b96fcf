"""Evaluating a factory's annotations, even if their names exist only for a type checker.

If an annotation uses a name that is missing at run time, the statements under the module's
`if TYPE_CHECKING:` are run to find it.
"""

import ast
import inspect
import sys
import tokenize
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from types import SimpleNamespace
from typing import Any, get_type_hints

from autarkic_gambit.hooks.blame import FAILURES
from autarkic_gambit.hooks.specs import Factory


@dataclass(frozen=True)
class UnreadableAnnotation:
    """An annotation that cannot be evaluated. That matters only once its parameter is given."""

    text: str
    cause: str


def evaluated(annotation: object, factory: Factory) -> object:
    """`annotation` with all of its text, quoted parts too, turned into types."""
    source = inspect.unwrap(getattr(factory, "func", factory))
    module = sys.modules.get(getattr(source, "__module__", ""))
    own = getattr(source, "__globals__", None) or (vars(module) if module else {})
    scope = {"Fraction": Fraction, **own}
    holder = SimpleNamespace(__annotations__={"it": annotation})
    try:
        with suppress(NameError, AttributeError):
            return get_type_hints(holder, scope, {})["it"]
        _run_type_checking_blocks(scope)
        return get_type_hints(holder, scope, {})["it"]
    except Exception as error:
        return UnreadableAnnotation(str(annotation), str(error))


def _run_type_checking_blocks(scope: dict[str, Any]) -> None:
    """Run each statement under the module's `if TYPE_CHECKING:`, in a copy of its names."""
    try:
        with tokenize.open(scope["__file__"]) as file:
            tree = ast.parse(file.read())
    except (KeyError, OSError, SyntaxError):
        return
    for node in tree.body:
        if isinstance(node, ast.If) and ast.unparse(node.test).split(".")[-1] == "TYPE_CHECKING":
            for statement in node.body:
                # Some packages, such as stubs, exist only for the type checker.
                with suppress(*FAILURES):
                    exec(compile(ast.Module([statement], []), scope["__file__"], "exec"), scope)
