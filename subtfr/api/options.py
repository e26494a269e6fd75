"""Which options each public function and command takes. `pipeline` has those of `project`."""

from dataclasses import replace

from subtfr.base.options import kinds
from subtfr.base.options.declaring import Interface, Option
from subtfr.counts.options import CountOptions
from subtfr.national.options import FitOptions
from subtfr.pipeline.options import TABLE_HEADING, TECHNICAL_HEADING, InputOptions, RunOptions
from subtfr.reporting.options import ReportOptions
from subtfr.storage.options import WriteOptions
from subtfr.tables.options import TableOptions

READ_REGIONAL = Interface({
    "Common": [
        replace(*InputOptions.declared("countries"), name="country"),
        *InputOptions.declared("through"),
        *CountOptions.declared(),
        replace(*InputOptions.declared("weights"), help="The regions' sizes, for merging rates."),
    ],
    TABLE_HEADING: TableOptions.declared(),
})  # fmt: skip

FIT_NATIONAL = Interface({
    "Common": [
        Option(kinds.output_path("SIM"), "The folder to write.", name="out"),
        *FitOptions.declared("seed", "end_year"),
        *InputOptions.declared("countries", "through"),
        *CountOptions.declared(),
        *WriteOptions.declared("overwrite"),
    ],
    "The model": [
        *RunOptions.declared("national_model", "world", "match"),
        *InputOptions.declared("weights"),
        *FitOptions.declared(),
    ],
    TABLE_HEADING: TableOptions.declared(),
    TECHNICAL_HEADING: InputOptions.declared("engine"),
})  # fmt: skip

READ_PROJECTION = Interface({
    "A result of bayesTFR's": [
        replace(*InputOptions.declared("national"), help="The national run, to show beside it."),
        *InputOptions.declared("engine"),
    ],
})  # fmt: skip

WRITE = Interface({"": [own for own in WriteOptions.declared() if own.name != "threads"]})
REPORT = Interface({"Common": ReportOptions.declared()})
COMPARE = Interface({
    "The account": [
        replace(
            *ReportOptions.declared("years"),
            help="A year to tell of in full. All years are tested, whichever you name.",
        )
    ]
})  # fmt: skip
