"""Builds a command from the options that its function declares."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import click

from subtfr.base.errors import InputError
from subtfr.base.options.declaring import Interface, Option
from subtfr.cli.terminal import say

_OWN_OPTION = "__"  # between the name of an input and that of one of its own options


class Command(click.Command):
    """Its help has the options in groups."""

    def __init__(self, interface: Interface, **details: Any) -> None:
        super().__init__(**details)
        self._interface = interface

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        parameters = {parameter.name: parameter for parameter in self.params}
        for heading, options in self._interface.groups.items():
            records = [parameters[option.name].get_help_record(ctx) for option in options]
            with formatter.section(heading):
                formatter.write_dl([record for record in records if record])
        if files := [own.typed for own in self._interface.options.values() if own.file_options]:
            formatter.write_paragraph()
            formatter.write_text(
                f"The files of {', '.join(files)} take table options of their own, after a dot: "
                f"for example {files[0]}.sheet NAME or {files[0]}.header-row 3."
            )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        *_, in_order = self.make_parser(ctx).parse_args(list(args))
        for parameter, count in Counter(in_order).items():
            if count > 1 and not parameter.multiple and not getattr(parameter, "is_flag", False):
                say("warning", f"{parameter.opts[0]} is given {count} times. The last one is used.")
        return super().parse_args(ctx, args)


Decorator: TypeAlias = Callable[[Callable[..., Any]], Command]


def command(
    interface: Interface, argument: str = "", required: str = "", **types: click.ParamType[Any]
) -> Decorator:
    """The function gets the arguments, and the options that differ from their defaults."""

    def build(function: Callable[..., Any]) -> Command:
        def call(**values: Any) -> Any:
            first = [values.pop(name.lower()) for name in argument.split()]
            return function(*first, **_as_arguments(interface, values))

        parameters: list[click.Parameter] = [click.Argument([name]) for name in argument.split()]
        for option in interface.options.values():
            parameters.append(_flag(option, option.name == required, types.get(option.name)))
            parameters += _own_flags(option)
        return Command(
            interface,
            name=function.__name__,
            help=function.__doc__,
            params=parameters,
            callback=call,
        )

    return build


def _flag(option: Option, is_required: bool, own_type: Any) -> click.Option:
    kind = option.kind
    details: dict[str, Any] = {"help": option.full_help + " Repeatable." * option.is_repeatable}
    if kind.type is bool:
        flags = "/".join(filter(None, [option.typed, option.opposite_flag]))
        return click.Option([flags, option.name], is_flag=True, default=option.default, **details)
    if option.default is not None:
        details["default"] = option.default
    return click.Option(
        [option.typed, option.name],
        type=own_type or (click.Choice(kind.choices, False) if kind.choices else kind.type),
        metavar=kind.placeholder or None,
        multiple=option.is_repeatable,
        required=is_required,
        **details,
    )


def _own_flags(file: Option) -> Iterator[click.Option]:
    for option in file.file_options.options.values() if file.file_options else ():
        names = [f"{file.typed}.{option.typed[2:]}", file.name + _OWN_OPTION + option.name]
        yield click.Option(names, type=option.kind.type, multiple=option.is_repeatable, hidden=True)


def _as_arguments(interface: Interface, values: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in values.items() if value not in (None, ())}
    arguments = interface.without_defaults(given)
    for name in (name for name in given if _OWN_OPTION in name):
        file, _, option = name.partition(_OWN_OPTION)
        if file not in given:
            raise InputError(f"--{file}.{option.replace('_', '-')} needs --{file}.")
        if not isinstance(arguments[file], dict):
            arguments[file] = {"file": given[file]}
        arguments[file][option] = given[name]
    return arguments
