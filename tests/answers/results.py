"""Projections of the made-up Avalonia that these tests share."""

import functools

import numpy as np

import subtfr

BIRTHS, VARIANTS, FUTURE_WOMEN, OFFICE = map(
    subtfr.example_path, ("births.csv", "variants.csv", "future-women.csv", "office.csv")
)
USUAL = {"seed": 1, "trajectories": 200, "end_year": 2040}


@functools.cache
def with_projected_women():
    population = subtfr.example_path("population.csv")
    return subtfr.project(BIRTHS, population=population, project_women=True, **USUAL)["Avalonia"]


@functools.cache
def with_given_women():
    return subtfr.project(BIRTHS, women=FUTURE_WOMEN, **USUAL)["Avalonia"]


@functools.cache
def in_five_year_steps():
    return subtfr.project(BIRTHS, women=FUTURE_WOMEN, annual=False, **USUAL)["Avalonia"]


@functools.cache
def with_variants():
    return subtfr.project(BIRTHS, VARIANTS, variant=["low", "high"], women=FUTURE_WOMEN, **USUAL)


def draws_in(result, year, measure="tfr"):
    """Region by trajectory."""
    return np.array([result.trajectories(code, measure).loc[year] for code in result.regions])
