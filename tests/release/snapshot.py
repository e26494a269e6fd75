"""Describes the installed subtfr: its interface, and seeded and stored results on made-up data.

    python -m tests.release.snapshot COMMIT

stores them in a folder of that name, to which every later version is then held.
"""

import contextlib
import dataclasses
import functools
import inspect
import json
import re
import shutil
import sys
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import click
import numpy as np

import subtfr
from subtfr import from_r
from subtfr.api import types
from subtfr.cli import commands
from subtfr.from_r.language import in_r
from subtfr.jobs import reading as job_files

from ..support import ANNUAL_RUN, ANNUAL_TABLE, ROOT, RUN, TABLE, WOMEN, project, rscript

REQUIRED = "(required)"
_PROTOCOLS = ("__getitem__", "__iter__", "__len__", "_repr_html_")
_R_ARGUMENTS = r"""
package <- new.env()
for (file in list.files(file.path(commandArgs(TRUE), "R"), full.names = TRUE)) source(file, package)
for (name in parseNamespaceFile("rpackage", dirname(commandArgs(TRUE)))$exports) {
  defaults <- vapply(formals(package[[name]]), deparse1, "")
  writeLines(paste(c(name, sprintf("%s=%s", names(defaults), defaults)), collapse = "\t"))
}
"""

_PAIRINGS = {
    "five-year": {"table": TABLE, "run": RUN},
    "annual": {"table": ANNUAL_TABLE, "run": ANNUAL_RUN, "country": 9002},
    "annual on five-year, late start": {"table": ANNUAL_TABLE, "run": RUN, "start_year": 2022},
    "at the bound": {"table": TABLE, "run": RUN, "min_tfr": 1.6},
}
SEEDED = {
    f"{method}, {name}": {"method": method, **pairing}
    for method in ("scale-ar1", "scale", "persistence", "adaptive")
    for name, pairing in _PAIRINGS.items()
} | {
    f"{method}, reconciled": {"method": method, "weights": WOMEN, "reconcile": True}
    for method in ("scale-ar1", "adaptive")
}

# These need no bayesTFR run.
FROM_A_TABLE = {
    "table alone": {},
    "table alone, five-year": {"annual": False},
    "table alone, adaptive": {"method": "adaptive"},
    "table alone, bhm": {"method": "bhm"},
    "matched": {"match": "official.csv"},
    "published figures as the nation": {"national": "official.csv"},
    "variant": {"national": "variants.csv", "variant": "low"},
    "trend model": {"national_model": "trend"},
    "both national models": {"national_model": "both"},
    "merged and assumed": {
        "regional": "births.csv",
        "merge": "Lakes=Lakeland,Midlands",
        "assume": "assumed.csv",
    },
}
_BIRTHS = {"regional": "births.csv", "women": "future-women.csv", "end_year": 2025}
_PROJECTED_WOMEN = {
    "regional": "births.csv",
    "population": "population.csv",
    "project_women": True,
    "end_year": 2024,
}
WITH_AGES = {
    "ages and births": _BIRTHS,
    "ages, reconciled": _BIRTHS | {"weights": "women.tsv", "reconcile": True},
    "single ages, five-year": _BIRTHS | {"single_ages": True, "annual": False, "end_year": 2030},
    "projected women": _PROJECTED_WOMEN,
    "projected women, reconciled": _PROJECTED_WOMEN | {"reconcile": True},
    "projected women, five-year": _PROJECTED_WOMEN | {"annual": False, "end_year": 2035},
    "given women, reconciled": _BIRTHS | {"reconcile": True},
}
STORED_WITH_AGES = ("ages and births", "projected women", "projected women, reconciled")
STORED = ("table alone, bhm", "matched", "variant", "merged and assumed", *STORED_WITH_AGES)
_SMALL = {"trajectories": 6, "end_year": 2050, "seed": 7}


@functools.cache
def _from_a_table(case, inputs=RUN.parent, **options):
    arguments = {"regional": "office.csv", **_SMALL, **(FROM_A_TABLE | WITH_AGES)[case]}
    with contextlib.chdir(inputs):  # Results record their paths, so those are kept relative.
        return subtfr.project(**arguments, **options)[9001]


forget_results = _from_a_table.cache_clear


def _national_fit(inputs=RUN.parent, **options):
    with contextlib.chdir(inputs):
        return subtfr.fit_national("office.csv", **_SMALL, **options)


def national_values(national):
    (code,) = national.countries
    return national.trajectories(code).to_numpy()


def seeded_result(case):
    if case == "national fit":
        return national_values(_national_fit())
    if case in FROM_A_TABLE | WITH_AGES:
        return _from_a_table(case).values
    return project(**SEEDED[case], **_SMALL).values


def age_tables(case):
    tables = ["by_age", "mean_age", "births", "nation_by_age", "nation_mean_age"]
    if WITH_AGES[case].get("project_women"):
        tables.append("women")
    return tables


def seeded_ages(name):
    """`name` is a case and one of its tables, as in "ages and births: mean_age"."""
    case, table = name.split(": ")
    return getattr(_from_a_table(case), table)().select_dtypes("number").to_numpy(float)


def folder_name(case):
    return case.replace(",", "").replace(" ", "-")


def _arguments(function):
    """Each as name, kind and default."""
    return [
        [name, p.kind.name, REQUIRED if p.default is p.empty else repr(p.default)]
        for name, p in inspect.signature(function).parameters.items()
    ]


def _attributes(cls):
    names = {*dir(cls), *getattr(cls, "__annotations__", ())}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    return sorted(name for name in names if not name.startswith("_") or name in _PROTOCOLS)


def python_interface():
    """Arguments by name; None for what is not called."""
    found = {}
    for name in subtfr.__all__:
        value = getattr(subtfr, name)
        found[name] = None if inspect.isclass(value) else _arguments(value)
        if inspect.isclass(value) and issubclass(value, Exception):
            bases = [base for base in value.__mro__ if base.__module__ == "builtins"]
            found |= {f"{name} is a {base.__name__}": None for base in bases}
        elif inspect.isclass(value):
            for attribute in _attributes(value):
                member = getattr(value, attribute, None)
                is_called = inspect.isfunction(member) or inspect.ismethod(member)
                found[f"{name}.{attribute}"] = _arguments(member) if is_called else None
    return found


def command_line():
    def describe(parameter):
        facts = parameter.to_info_dict()
        default = facts["default"]
        return {
            "default": list(default) if isinstance(default, tuple) else default,
            "required": facts["required"],
            "repeatable": facts["multiple"],
            "flag": facts.get("is_flag", False),
            "type": facts["type"]["name"],
            "choices": list(facts["type"].get("choices", ())),
        }

    return {
        name: {
            spelling if isinstance(parameter, click.Option) else f"argument {position}": describe(
                parameter
            )
            for position, parameter in _numbered(command.params)
            for spelling in (*parameter.opts, *parameter.secondary_opts)
        }
        for name, command in {"subtfr": commands, **commands.commands}.items()
    }


def _numbered(parameters):
    return enumerate(sorted(parameters, key=lambda p: isinstance(p, click.Option)), 1)


def r_interface():
    found = {}
    for line in rscript(_R_ARGUMENTS, ROOT / "bridge" / "rpackage").splitlines():
        name, *arguments = line.split("\t")
        found[name], kind = [], "POSITIONAL_OR_KEYWORD"
        for argument, _, default in (text.partition("=") for text in arguments):
            own_kind = "VAR_KEYWORD" if argument == "..." else kind
            found[name].append([argument, own_kind, default or REQUIRED])
            kind = "KEYWORD_ONLY" if argument == "..." else kind
    return found


def keywords():
    """The names that no signature shows: behind ** in Python, behind ... in R, and in a job."""
    found = {"job": [*job_files.PROJECT.options, *job_files._SECTIONS]}
    found |= {f"job [{name}]": list(keys) for name, keys in job_files._SECTIONS.items()}
    for name, function in from_r.JOBS.items():
        names = (*function.interface.options, *function.other_arguments)
        found[f"R {name}"] = list(map(in_r, names))
    for name, arguments in python_interface().items():
        if arguments and arguments[-1][1] == "VAR_KEYWORD":
            function = functools.reduce(getattr, name.split("."), subtfr)
            annotation = str(inspect.signature(function).parameters[arguments[-1][0]].annotation)
            own = getattr(types, re.search(r"(\w+)\]", annotation)[1])
            found[f"Python {name}"] = [*(own for own, _, _ in arguments[:-1]), *own.__annotations__]
    return {owner: sorted(set(names)) for owner, names in found.items()}


def _as_json(interface):
    """One line for each name."""
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in interface.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    folder = Path(__file__).with_name(sys.argv[1])
    folder.mkdir()
    for part in (python_interface, command_line, r_interface, keywords):
        (folder / f"{part.__name__}.json").write_text(_as_json(part()))
    cases = (*SEEDED, *FROM_A_TABLE, *WITH_AGES, "national fit")
    np.savez_compressed(folder / "seeded.npz", **{case: seeded_result(case) for case in cases})
    names = (f"{case}: {table}" for case in WITH_AGES for table in age_tables(case))
    np.savez_compressed(folder / "seeded_ages.npz", **{name: seeded_ages(name) for name in names})
    # R's files record the folder that they were written in. It is kept relative here.
    with tempfile.TemporaryDirectory() as work, mock.patch.object(Path, "resolve", lambda x: x):
        inputs = shutil.copytree(RUN.parent, Path(work, "inputs"))
        for case in STORED:
            _from_a_table(case, inputs, out=f"stored/{folder_name(case)}")
        _national_fit(inputs, out="stored/national-fit")
        shutil.copytree(inputs / "stored", folder / "stored")
    shutil.copyfile(RUN.parent / "job.toml", folder / "job.toml")
