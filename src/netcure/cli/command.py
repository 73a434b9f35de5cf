"""What every command shares: groups of options, progress, and the exit status of an error."""

from __future__ import annotations

import dataclasses
import inspect
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, is_typeddict

import typer

from netcure.cli.distancing_flags import DistancingFlags
from netcure.cli.flags import term_flags
from netcure.cli.terminal import note
from netcure.cli.vaccine_flags import VaccineFlags
from netcure.errors import ConvergenceError, InfeasibleError, InputError, with_flags
from netcure.support.progress import show_progress

_BUNDLES = {"vaccine": VaccineFlags, "distancing": DistancingFlags}
EXIT_STATUS = {InputError: 2, InfeasibleError: 3, ConvergenceError: 4}


@cache
def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function, eval_str=True).parameters.values())


@contextmanager
def _ended_by_signals() -> Iterator[None]:
    """Let SIGTERM and SIGHUP unwind the command, so that its temporary files are removed."""

    def end(number: int, frame: object) -> None:
        raise SystemExit(128 + number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_charge = threading.current_thread() is threading.main_thread()
    taken = [n for n in numbers if in_charge and signal.getsignal(n) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _parts(parameter: inspect.Parameter) -> list[inspect.Parameter] | None:
    """The fields that a parameter stands for, if it is a dataclass or a set of terms."""
    kind = parameter.annotation
    if is_typeddict(kind):
        return term_flags(kind, _BUNDLES)
    return _parameters(kind) if isinstance(kind, type) and dataclasses.is_dataclass(kind) else None


def _flattened(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    parts = _parts(parameter)
    return [parameter] if parts is None else [flag for part in parts for flag in _flattened(part)]


def _gathered(parameter: inspect.Parameter, given: dict[str, Any]) -> Any:
    """A parameter's value, from the flags. A bundle with a method ``term`` gives its result."""
    parts = _parts(parameter)
    if parts is None:
        return given[parameter.name]
    values = {part.name: _gathered(part, given) for part in parts}
    bundle = parameter.annotation(**{k: v for k, v in values.items() if v is not None})
    return bundle.term() if hasattr(bundle, "term") else bundle


def as_command(run: Callable[..., None]) -> Callable[..., None]:
    """``run`` for Typer, with a flag for each field of its parameters."""
    flat = [flag for parameter in _parameters(run) for flag in _flattened(parameter)]

    def command(**given: Any) -> None:
        try:
            with _ended_by_signals(), show_progress(), warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
                run(**{each.name: _gathered(each, given) for each in _parameters(run)})
            sys.stdout.flush()
        except (InputError, InfeasibleError, ConvergenceError) as error:
            note(with_flags(error))
            status = next(code for kind, code in EXIT_STATUS.items() if isinstance(error, kind))
            raise typer.Exit(status) from None
        except MemoryError:
            note("There is not enough memory for this work. Free some, or use a larger machine.")
            raise typer.Exit(1) from None
        except BrokenPipeError:  # the reader of standard output, such as head, has left
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise typer.Exit(141) from None

    keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in flat]
    command.__signature__ = inspect.Signature(keyword)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    command.__doc__ = run.__doc__
    return command
