"""All draws as an xarray Dataset."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from subtfr.answers.draws import draws_of_all_regions, years_of
from subtfr.base.errors import InputError
from subtfr.measures.table import Measure
from subtfr.results.data import ResultData

if TYPE_CHECKING:
    import xarray


def dataset_of(variants: Sequence[ResultData], measures: Sequence[Measure]) -> "xarray.Dataset":
    """Return one country's draws. Several variants stand along a first dimension."""
    try:
        import xarray
    except ImportError:
        raise InputError("This needs the package xarray. Install it: pip install xarray") from None

    datasets = []
    for data in variants:
        coordinates: dict[str, Any] = {
            "region": [region.code for region in data.regions],
            "year": data.years,
            "trajectory": range(1, data.trajectories.shape[2] + 1),
        }
        arrays = {}
        for measure in measures:
            draws = draws_of_all_regions(data, measure)
            axes = {"region": coordinates["region"], "year": years_of(data, measure)}
            if data.ages and measure.is_by_age:
                axes["age"] = data.ages.ages.first
            axes["trajectory"] = coordinates["trajectory"]
            array = xarray.DataArray(draws, axes, list(axes), attrs={"long_name": measure.title})
            arrays[measure.name] = array.reindex(year=data.years)  # NaN after the women end
        datasets.append(xarray.Dataset(arrays, coordinates))

    first = variants[0]
    dataset = datasets[0]
    if len(variants) > 1:
        names = xarray.DataArray([data.variant for data in variants], dims="variant")
        dataset = xarray.concat(datasets, names, join="outer")
    dataset = dataset.assign_coords(name=("region", [region.name for region in first.regions]))
    return dataset.assign_attrs(country=str(first.country), country_code=first.country.code or 0)
