"""What every public function shares: messages in the caller's language, and help on its options."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import ParamSpec, TypeVar

from subtfr.api.options import FIT_NATIONAL
from subtfr.base.notes import Note
from subtfr.base.options.declaring import Interface, refuse_unknown
from subtfr.base.options.languages import Language, current_language, speaking
from subtfr.pipeline.options import PROJECT

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_PLACE_OF_OPTIONS = "<options>"


def public(
    interface: Interface = PROJECT,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Make a function public: it refuses unknown keywords, and names options as its caller does.

    In the function's docstring, the help on its options takes the place of "<options>".
    """
    python = Language(interface, PROJECT, FIT_NATIONAL)

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        names = _argument_names(function, interface)

        @functools.wraps(function)
        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
            # The command line, R or a job file may have chosen its language already.
            with nullcontext() if current_language() else speaking(python):
                refuse_unknown(keywords, names, f"{function.__name__}()")
                return function(*arguments, **keywords)

        docstring = inspect.cleandoc(function.__doc__ or "")
        call.__doc__ = docstring.replace(_PLACE_OF_OPTIONS, _help_on(interface, names))
        return call

    return decorate


def _argument_names(function: Callable[..., object], interface: Interface) -> list[str]:
    """Return the names in the signature. With `**options`, all the interface's options follow."""
    parameters = inspect.signature(function).parameters.values()
    names = [
        parameter.name for parameter in parameters if parameter.kind is not parameter.VAR_KEYWORD
    ]
    takes_any_option = len(names) < len(parameters)
    if takes_any_option:
        names += [name for name in interface.options if name not in names]
    return names


def for_the_caller(note: Note, interface: Interface) -> str:
    """Put a note that is returned, and not announced, into the caller's language."""
    language = current_language() or Language(interface, PROJECT)
    return Note(note.worded(language.spelled)).text


def _help_on(interface: Interface, names: Iterable[str]) -> str:
    """Return a paragraph on each of these options, indented for a docstring."""
    options = [interface.options[name] for name in names if name in interface.options]
    paragraphs = []
    for option in options:
        text = f"{option.name}: {option.full_help}"
        if option.is_repeatable:
            text += " It may be a list."
        if option.file_options:
            text += ' With table options of its own, it is {"file": ..., "sheet": ...}.'
        paragraphs.append(
            textwrap.fill(text, 88, initial_indent=" " * 4, subsequent_indent=" " * 8)
        )
    return "\n".join(paragraphs).lstrip()
