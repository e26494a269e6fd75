"""What the public functions accept and refuse."""

import inspect
from typing import Any

import pytest

import subtfr

from ..support import (
    project,
    refused,
)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "arima"}, "one of 'scale-ar1'"),
        ({"method": "scale", "phi": 0.9}, "--phi belongs to scale-ar1"),
        ({"correlation": 3}, "--correlation belongs to bhm"),
        ({"method": "bhm", "correlation": 12}, "1 to 11"),
        ({"phi": 1.2}, "between -1 and 1"),
        ({"sigma": float("nan")}, "must be a number"),
        ({"trajectories": 0}, "--trajectories"),
        ({"end_year": 2019}, "nothing to project"),
        ({"start_year": 1900}, "--start-year must be at least 1956"),
        ({"annual": True}, "needs annual values"),
        ({"reconcile": True}, "needs --weights"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with refused(message):
        project(**options)


def test_every_exported_name_exists_and_is_documented():
    assert all(getattr(subtfr, name).__doc__ for name in subtfr.__all__)


def test_public_arguments_say_what_they_accept():
    exported = [getattr(subtfr, name) for name in subtfr.__all__]
    members = [x for own in exported for n, x in vars(own).items() if not n.startswith("_")]
    vague = [
        f"{function.__qualname__}({name})"
        for function in filter(inspect.isfunction, exported + members)
        for name, argument in inspect.signature(function).parameters.items()
        if name != "self" and argument.annotation in (Any, "Any", argument.empty)
    ]
    assert vague == []
