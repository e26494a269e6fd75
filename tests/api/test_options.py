"""Each option is declared once, and every caller is told what they can really type."""

import ast
import doctest
import inspect
import re

import click
import numpy as np
import pandas as pd
import pytest

import subtfr
from subtfr import from_r
from subtfr.api import options, types
from subtfr.base.notes import Note, flags
from subtfr.base.options.languages import CommandLine, Language
from subtfr.cli import commands
from subtfr.evidence import options as evidence
from subtfr.jobs.language import JobLanguage
from subtfr.methods.settings import Settings
from subtfr.pipeline.options import PROJECT, READ_NATIONAL

from ..support import (
    RUN,
    TABLE,
    WOMEN,
    alone,
    cli,
    example_frame,
    may_warn,
    own_table,
    project,
    refused,
)

pytestmark = pytest.mark.translated
INTERFACES = {
    subtfr.read_regional: options.READ_REGIONAL,
    subtfr.read_national: READ_NATIONAL,
    subtfr.read_projection: options.READ_PROJECTION,
    subtfr.project: PROJECT,
    subtfr.fit_national: options.FIT_NATIONAL,
    subtfr.validate: evidence.VALIDATE,
    subtfr.estimate_ar1: evidence.ESTIMATE,
    subtfr.crosscheck: evidence.CROSSCHECK,
    subtfr.Projections.write: options.WRITE,
    subtfr.Projections.report: options.REPORT,
    subtfr.Projection.write: options.WRITE,
    subtfr.Projection.report: options.REPORT,
}


@pytest.mark.parametrize("function", INTERFACES, ids=lambda function: function.__qualname__)
def test_a_signature_has_just_the_declared_options_with_their_defaults(function):
    declared, typed = INTERFACES[function].options, set()
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            arguments = getattr(types, re.search(r"Unpack\[(\w+)", str(parameter.annotation))[1])
            typed |= set(arguments.__annotations__)
        elif parameter.default is not parameter.empty and (function, name) != (
            subtfr.read_national,
            "years",
        ):
            assert parameter.default == declared[name].default, name
            typed.add(name)
        elif name in declared:
            typed.add(name)
    assert typed == set(declared)


def test_validate_has_every_option_of_the_methods_and_uses_it():
    assert {option.name for option in Settings.declared()} <= set(evidence.VALIDATE.options)
    given = {"given_national": True, "methods": "scale-ar1", "seed": 1, "cuts": 2010}
    plain, higher = (subtfr.validate(own_table(), mu=mu, **given).table() for mu in (1, 1.3))
    assert higher["bias"][0] < plain["bias"][0] - 0.02


def _source_nodes():
    sources = [path for path in RUN.parents[1].rglob("*.py") if "tests" not in path.parts]
    for path in (own for own in sources if own.parent.name != "cli"):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def test_messages_name_options_only_as_data_and_only_declared_ones():
    declared = {
        flag
        for command in commands.commands.values()
        for parameter in command.params
        for flag in (*parameter.opts, *parameter.secondary_opts)
    }
    nodes = list(_source_nodes())
    named = {
        getattr(flags, node.attr).flag
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "flags"
    }
    assert len(named) > 40
    assert named <= declared | {"--date"}  # That one stands only after a file's option and a dot.
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    texts = [x.value for x in nodes if isinstance(x, ast.Constant) and id(x) not in docstrings]
    in_prose = [x for x in texts if re.search(r"--[a-z]", str(x)) and x not in declared]
    assert in_prose == []


WITH_A_QUOTE = "B's"
ADVICE = Note(
    f"In the run's file --sheet 2, give {flags.five_year}, {flags.exclude('A', WITH_A_QUOTE)} or "
    f"{flags.min_tfr(0.2)}. Use {flags.method(choice='scale-ar1')}, {flags.trajectories}, or "
    f"{flags.header_row(3).of(flags.weights)}."
)


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        (
            CommandLine,
            "--five-year, --exclude 'A' --exclude \"B's\" or --min-tfr 0.2. Use --method "
            "scale-ar1, --trajectories, or --weights.header-row 3.",
        ),
        (
            Language,
            "`annual=False`, `exclude=['A', \"B's\"]` or `min_tfr=0.2`. Use `method='scale-ar1'`, "
            "`trajectories`, or `weights={'file': ..., 'header_row': 3}`.",
        ),
        (
            from_r.R,
            '`annual = FALSE`, `exclude = c("A", "B\'s")` or `min.tfr = 0.2`. Use `method = '
            '"scale-ar1"`, `nr.traj`, or `weights = list(file = ..., header.row = 3)`.',
        ),
        (
            JobLanguage,
            '`annual = false` under [table], `exclude = ["A", "B\'s"]` under [table] or `min_tfr = '
            '0.2`. Use `method = "scale-ar1"`, `trajectories`, or `header_row = 3` under '
            "[weights].",
        ),
    ],
)
def test_advice_in_each_language_leaves_the_users_text_alone(language, expected):
    found = ADVICE.worded(language(PROJECT).spelled)
    assert found == "In the run's file --sheet 2, give " + expected


def test_the_advised_national_row_can_be_typed_and_the_warning_points_to_the_caller():
    table = own_table().assign(
        name=["North", "East", "South", "West", "Whole"], reg_code=range(1, 6)
    )
    with pytest.warns(subtfr.SubtfrWarning) as caught:
        subtfr.project(table, end_year=2025)
    assert any("`national_row" in str(warning.message) for warning in caught)
    assert {warning.filename for warning in caught} == {__file__}
    np.testing.assert_array_equal(
        alone(table, national_row="Whole").values, alone(own_table()).values
    )
    scores = subtfr.validate(table, national_row="Whole", given_national=True, methods="scale")
    assert "Whole" not in set(scores.forecasts["name"])
    with refused(r"has already been read. Give `national_row` to read_regional\(\)"):
        alone(subtfr.read_regional(table), national_row="Whole")


@may_warn("Reconciling moves every region")
def test_advice_on_another_file_is_for_that_file_and_works(tmp_path):
    women = example_frame(WOMEN)
    with pd.ExcelWriter(path := tmp_path / "w.xlsx") as book:
        women.assign(women=7).to_excel(book, sheet_name="Old", index=False)
        women.to_excel(book, sheet_name="New", index=False)
    with refused(re.escape("name one with `weights={'file': ..., 'sheet': ...}`")):
        project(weights=path)
    expected = project(weights=WOMEN, reconcile=True)
    found = project(weights={"file": path, "sheet": "New"}, reconcile=True)
    np.testing.assert_array_equal(found.values, expected.values)
    command = ("project", TABLE, "--national", RUN, "--out", tmp_path / "out")
    assert "with --weights.sheet." in cli(*command, "--weights", path, check=False).stderr
    assert "needs --weights" in cli(*command, "--weights.sheet", "New", check=False).stderr


def test_an_unknown_argument_is_a_type_error_that_names_the_nearest():
    with pytest.raises(TypeError, match=r"take `national_rows`. Did you mean `national_row`"):
        project(national_rows="Whole")
    with refused("`weights` does not take `shet`. Did you mean `sheet`"):
        project(weights={"file": WOMEN, "shet": "New"})


def test_r_is_told_that_a_fault_of_ours_is_not_the_users(monkeypatch):
    monkeypatch.setattr("subtfr.api.projecting.read_inputs", lambda *_, **__: len(5))
    answer = from_r.call("project", {"regional": str(TABLE), "out": "nowhere"})
    assert re.match("This is a fault in subtfr, and not in your input.*TypeError", answer["error"])
    assert answer["is_fault"]


def test_help_has_groups_with_the_common_options_first_and_lacks_no_option():
    for name, command in commands.commands.items():
        text = command.get_help(click.Context(command))
        shown = [x for x in command.params if isinstance(x, click.Option) and not x.hidden]
        assert all(re.search(rf"^  {x.opts[0]}\b", text, re.M) for x in shown), name
    text = cli("project", "--help").stdout
    assert re.findall(r"^(\w[^:\n]*):\n  --", text, re.M)[:2] == ["Common", "The nation"]


def test_a_flag_that_is_given_twice_is_not_dropped_silently():
    done = cli("check", TABLE, "--through", 2000, "--through", 2010)
    assert "warning: --through is given 2 times" in done.stderr


@may_warn("lowest at the edge")
@pytest.mark.parametrize("name", subtfr.__all__)
def test_every_public_name_says_what_it_returns_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = getattr(subtfr, name)
    assert inspect.isclass(public) or "Returns:" in public.__doc__
    for method, member in vars(public).items() if inspect.isclass(public) else ():
        if inspect.isfunction(member) and not method.startswith("_"):
            assert re.search("(?i)return", member.__doc__), method
    example = doctest.DocTestParser().get_doctest(public.__doc__, {"subtfr": subtfr}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)
