"""Options that many commands take together, and receive as one value."""

import functools
import inspect
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

Command = Callable[..., None]


def option_set(
    parameter: str,
    options: Mapping[str, Any],
    gather: Callable[..., AbstractContextManager[Any]],
    defaults: Mapping[str, Any] | None = None,
) -> Callable[[Command], Command]:
    """A decorator that shows typer the annotated `options` in place of a command's keyword-only `parameter`.

    `gather` takes their values, each None unless it has a default, and gives the parameter's while the command runs.
    """
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=(defaults or {}).get(name), annotation=kind)
        for name, kind in options.items()
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(**arguments: Any) -> None:
            with gather(**{name: arguments.pop(name) for name in options}) as value:
                command(**arguments, **{parameter: value})

        shown = [*(each for each in inspect.signature(command).parameters.values() if each.name != parameter), *added]
        with_options.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
        with_options.__annotations__ = {each.name: each.annotation for each in shown}
        return with_options

    return decorate
