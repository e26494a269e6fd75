"""Keeps a very imprecise value out of the regions' mean, where it would count fully."""

from dataclasses import replace

import numpy as np

from bayestfr_bridge.values import Bools, Floats
from subtfr.observed.country_table import CountryTable

_FAR_LARGER = 3


def are_imprecise(errors: Floats) -> Bools:
    """Mark the errors that are far above both their survey's median and their region's smallest.

    `errors` has the shape (region, time). Each survey and each region keeps some unmarked value.
    """
    has_survey = np.isfinite(errors).any(axis=0)
    median_of_survey = np.full(errors.shape[1], np.inf)
    median_of_survey[has_survey] = np.nanmedian(errors[:, has_survey], axis=0)
    smallest_of_region = np.nanmin(errors, axis=1, keepdims=True, initial=np.inf)
    return np.asarray(errors > _FAR_LARGER * np.maximum(median_of_survey, smallest_of_region))


def for_means(table: CountryTable) -> CountryTable:
    """Return the table without such values. A mean carries their regions on with the rest."""
    if table.errors is None:
        return table
    is_imprecise = are_imprecise(table.errors)
    return replace(
        table,
        observed=np.where(is_imprecise, np.nan, table.observed),
        errors=np.where(is_imprecise, np.nan, table.errors),
    )
