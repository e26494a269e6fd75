"""Builds a command from the options that its function declares."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import click

from subtfr.base.errors import InputError
from subtfr.base.options.declaring import Interface, Option
from subtfr.cli.terminal import say

_FILE_SEPARATOR = "__"  # stands for the dot of --women.sheet in the name of a parameter


class Command(click.Command):
    """A command whose help shows the options in groups."""

    def __init__(self, interface: Interface, **details: Any) -> None:
        super().__init__(**details)
        self._interface = interface

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        parameters = {parameter.name: parameter for parameter in self.params}
        for heading, options in self._interface.groups.items():
            records = [parameters[option.name].get_help_record(ctx) for option in options]
            with formatter.section(heading):
                formatter.write_dl([record for record in records if record])
        files = [option.typed for option in self._interface.options.values() if option.file_options]
        if files:
            formatter.write_paragraph()
            formatter.write_text(
                f"The files of {', '.join(files)} take table options of their own, after a dot: "
                f"for example {files[0]}.sheet NAME or {files[0]}.header-row 3."
            )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Warn about an option that is given twice, where click would silently take the last."""
        *_, in_order = self.make_parser(ctx).parse_args(list(args))
        for parameter, count in Counter(in_order).items():
            if count > 1 and not parameter.multiple and not getattr(parameter, "is_flag", False):
                say("warning", f"{parameter.opts[0]} is given {count} times. The last one is used.")
        return super().parse_args(ctx, args)


Decorator: TypeAlias = Callable[[Callable[..., Any]], Command]


def command(
    interface: Interface, argument: str = "", required: str = "", **types: click.ParamType[Any]
) -> Decorator:
    """Return a decorator that makes a function into a command.

    `argument` names the positional arguments, as in "OLD NEW". `required` names an option that must
    be given. The function gets the arguments, and the options that differ from their defaults.
    """

    def build(function: Callable[..., Any]) -> Command:
        def call(**values: Any) -> Any:
            positional = [values.pop(name.lower()) for name in argument.split()]
            return function(*positional, **_as_arguments(interface, values))

        parameters: list[click.Parameter] = [click.Argument([name]) for name in argument.split()]
        for option in interface.options.values():
            parameters.append(_flag(option, option.name == required, types.get(option.name)))
            parameters += _file_flags(option)
        return Command(
            interface,
            name=function.__name__,
            help=function.__doc__,
            params=parameters,
            callback=call,
        )

    return build


def _flag(option: Option, is_required: bool, click_type: Any) -> click.Option:
    """Return click's form of an option."""
    kind = option.kind
    details: dict[str, Any] = {"help": option.full_help}
    if option.is_repeatable:
        details["help"] += " Repeatable."
    if kind.type is bool:
        flags = "/".join(filter(None, [option.typed, option.opposite_flag]))
        return click.Option([flags, option.name], is_flag=True, default=option.default, **details)
    if option.default is not None:
        details["default"] = option.default
    return click.Option(
        [option.typed, option.name],
        type=click_type
        or (click.Choice(kind.choices, case_sensitive=False) if kind.choices else kind.type),
        metavar=kind.placeholder or None,
        multiple=option.is_repeatable,
        required=is_required,
        **details,
    )


def _file_flags(file: Option) -> Iterator[click.Option]:
    """Yield the hidden flags that apply to one input file, such as --women.sheet."""
    if file.file_options is None:
        return
    for option in file.file_options.options.values():
        names = [f"{file.typed}.{option.typed[2:]}", file.name + _FILE_SEPARATOR + option.name]
        yield click.Option(names, type=option.kind.type, multiple=option.is_repeatable, hidden=True)


def _as_arguments(interface: Interface, values: Mapping[str, Any]) -> dict[str, Any]:
    """Turn click's values into Python's arguments, as in women={"file": ..., "sheet": ...}."""
    given = {name: value for name, value in values.items() if value not in (None, ())}
    arguments = interface.without_defaults(given)
    for name in given:
        if _FILE_SEPARATOR not in name:
            continue
        file, _, option = name.partition(_FILE_SEPARATOR)
        if file not in given:
            raise InputError(f"--{file}.{option.replace('_', '-')} needs --{file}.")
        if not isinstance(arguments[file], dict):
            arguments[file] = {"file": given[file]}
        arguments[file][option] = given[name]
    return arguments
