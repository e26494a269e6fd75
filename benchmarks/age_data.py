"""The data of the age benchmarks, and which of them the constants may be fitted to."""

import warnings

import numpy as np
import pandas as pd

import subtfr
from benchmarks.common import DATA, WORLD
from subtfr.observed.age_groups import AgeGroups

TUNING = ("australia", "bavaria", "brazil", "usa")
HELD_OUT = ("canada", "finland", "mexico", "new-zealand", "sweden")
# No national series of a panel's country is used in any fit.
PANEL_COUNTRIES = (36, 76, 124, 246, 276, 484, 554, 752, 840)
HORIZONS = (5, 10, 15)


warnings.simplefilter("ignore", subtfr.SubtfrWarning)


def panel(name):
    return subtfr.read_regional(DATA / "by-age" / f"{name}.csv")


def thinned(name, births=100):
    """Each region keeps about so many births a year, drawn at random. The nation keeps all."""
    rows = pd.read_csv(DATA / "by-age" / f"{name}.csv").drop(columns=["asfr", "age_width"])
    kept = births / rows.groupby("reg_code")["births"].transform("mean") / rows["age"].nunique()
    kept = kept.where(rows["reg_code"] > 0, 1).clip(upper=1)
    drawn = np.random.default_rng(0).binomial(rows["births"].fillna(0).astype(int), kept)
    thin = rows.assign(
        births=np.where(rows["births"].isna(), np.nan, drawn), women=rows["women"] * kept
    )
    return subtfr.read_regional(thin)


def cuts_of(years):
    """Every fifth year with ten years of data up to it, and five after it."""
    return [year for year in range(min(years) + 9, max(years) - 4) if year % 5 == 0]


def un_series():
    """The groups, and for each country its shares by year and group, and its TFR by year."""
    shares = pd.read_csv(WORLD / "wpp2024-age-shares.csv", index_col=["country_code", "year"])
    tfr = pd.read_csv(WORLD / "wpp2024-annual.tsv", sep="\t", index_col="country_code")
    tfr = tfr[tfr["include_code"] == 2].filter(regex=r"^\d").rename(columns=int)
    series = {code: (shares.loc[code].iloc[:, 1:] / 100, tfr.loc[code]) for code in tfr.index}
    return AgeGroups.regular(10, 55, 5), series


def hfd_series():
    """The same from the Human Fertility Database, by single age."""
    rates = pd.read_csv(WORLD / "hfd-single-ages.csv", index_col=["country_code", "year"])
    series = {}
    for code, own in rates.drop(columns="name").groupby("country_code"):
        own = own.droplevel(0)
        series[code] = (own.div(own.sum(axis=1), axis=0), own.sum(axis=1))
    return AgeGroups.regular(12, 56, 1), series


def wrong_age(shares, observed):
    """The share of TFR that is put at the wrong age, in per cent."""
    return 50 * np.abs(shares - observed).sum(axis=-1)
