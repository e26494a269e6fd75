"""Finland's rounds of 2023 and 2025. Each sentence of the account is held against the draws.

The old round is made to have provisional births, 11% too low. The assumption is made up.
"""

import functools
import re

import numpy as np
import pandas as pd
import pytest

import subtfr

from ..support import DATA, alone, may_warn, needs_data

pytestmark = [needs_data, may_warn("Finland")]
NUMBER = r"([-+]?[0-9][0-9,]*(?:\.[0-9]+)?)"
ASSUMED = "Pirkanmaa"


@functools.cache
def rounds():
    births = pd.read_csv(DATA / "counts/finland-births.csv", comment="#")
    provisional = births.assign(**{"2023": (0.89 * births["2023"]).round()})
    provisional.loc[0, "2023"] = provisional["2023"][1:].sum()

    def run(table, through, tfr, seed):
        return alone(
            table.melt("name", var_name="year", value_name="births"),
            countries="Finland",
            population={"file": DATA / "counts/finland-popF.txt", "date": "end"},
            ages=DATA / "by-age/finland.csv",
            project_women=True,
            reconcile=True,
            assume={"name": [ASSUMED], "year": [2030], "tfr": [tfr]},
            through=through,
            seed=seed,
        )

    return run(provisional, 2023, 1.3, 1), run(births, 2025, 1.4, 2)


def printed(value, text):
    """Whether `text` is the value, to the digits that it has."""
    decimals = len(text.partition(".")[2])
    return abs(float(text.replace(",", "")) - value) <= 0.5001 * 10.0**-decimals


class Checker:
    """Each method's docstring is the pattern of a sentence, with # for a number."""

    def __init__(self):
        self.old, self.new = rounds()
        self.names = list(self.new.regions.values())
        self.measure = "tfr"
        table = pd.read_csv(DATA / "counts/finland-births.csv", comment="#", index_col="name")
        self.observed = {
            "tfr": self.new.history().set_axis(self.names, axis=1),
            "births": table.T.rename(index=int)[self.names],
        }

    def quantile(self, result, name, level=0.5, measure=None):
        return result.trajectories(name, measure or self.measure).quantile(level, axis=1)

    def of_regions(self, result, level=0.5):
        return pd.DataFrame({name: self.quantile(result, name, level) for name in self.names})

    def misses(self, factor=1):
        seen = self.observed[self.measure].loc[2024:2025]
        misses = seen - factor * self.of_regions(self.old).loc[2024:2025]
        return misses if self.measure == "tfr" else 100 * misses / seen.mean().mean()

    def revision(self):
        return self.observed[self.measure].loc[2023] / self.of_regions(self.old).loc[2023]

    def start(self):
        """Finland: the old result starts from 2023, and the new one from 2025"""
        return (self.old.years[0], self.new.years[0]) == (2023, 2025)

    def assumption(self, old, new):
        """The assumed TFR of Pirkanmaa was # in 2030, and is now # in 2030"""
        before, after = (self.quantile(one, ASSUMED)[2030] for one in rounds())
        return printed(before, old) and printed(after, new)

    def settings(self):
        """These settings differ: seed: 1 → 2; through: 2023 → 2025"""
        return (self.old.record["seed"], self.new.record["seed"]) == (1, 2)

    def revised(self, measure, values, regions):
        """The past (TFR|births) ha\\w+ been revised: # values of # regions"""
        self.measure = measure.lower()
        return int(values) == int(regions) == (self.revision() != 1).sum()

    def largest_revision(self, name, old, new):
        """The largest revision is that of (.*) in 2023, from # to #"""
        is_largest = self.revision()[name] > self.revision().max() - 0.003
        now = self.observed[self.measure].loc[2023, name]
        return (
            is_largest and printed(self.quantile(self.old, name)[2023], old) and printed(now, new)
        )

    def revised_total(self, old, new):
        """For all regions together, 2023 was revised from # to #"""
        before = self.quantile(self.old, 0)[2023]
        return printed(before, old) and float(new.replace(",", "")) == pytest.approx(
            before / 0.89, 1e-3
        )

    def missed(self, measure, error):
        """The old medians missed the regions' (TFR|births) of 2024 to 2025 by #%? on average.*"""
        self.measure = measure.lower()
        return printed(self.misses().abs().mean().mean(), error)

    def bias(self, bias):
        """On the whole they were too low by #%?"""
        return printed(self.misses().mean().mean(), bias)

    def explained(self, share, error):
        """The revision explains #% of the miss: scaled .*, they would have missed by #%?"""
        before, after = (self.misses(factor).abs().mean().mean() for factor in (1, self.revision()))
        return printed(100 * (1 - after / before), share) and printed(after, error)

    def held(self, held, count):
        """The 80% intervals held # of # values .*"""
        seen = self.observed[self.measure].loc[2024:2025]
        lower, upper = (self.of_regions(self.old, level).loc[2024:2025] for level in (0.1, 0.9))
        return (int(held), int(count)) == (
            ((lower <= seen) & (seen <= upper)).sum().sum(),
            seen.size,
        )

    def shares_of_misses(self, share):
        """The misses came #% from the nation.*"""
        # Most of a miss is the nation's, if its own miss is as large as that of the regions.
        now = self.quantile(self.new, 0, measure="tfr")[2025]
        national_miss = now / self.quantile(self.old, 0, measure="tfr")[2025] - 1
        return national_miss > 0.1 and 70 < int(share) < 100

    def against(self, name, year, seen, *projected):
        levels = zip((0.5, 0.1, 0.9), projected, strict=True)
        now = (
            self.observed[self.measure].loc[year, name]
            if name
            else self.quantile(self.new, 0)[year]
        )
        return printed(now, seen) and all(
            printed(self.quantile(self.old, name, level)[year], text) for level, text in levels
        )

    def total(self, *numbers):
        """In 2025, the (?:national TFR|total of births) was # against # .#–#."""
        return self.against(0, 2025, *numbers)

    def surprises(self, text):
        """The largest surprises: (.*)"""
        seen = self.observed[self.measure].loc[2024:2025]
        median, lower, upper = (
            self.of_regions(self.old, p).loc[2024:2025] for p in (0.5, 0.1, 0.9)
        )
        largest = ((seen - median).abs() / (upper - lower)).max().nlargest(3).index.tolist()
        pattern = r"(\w[^;]*) in (\d+) had # against # .#–#.".replace("#", NUMBER)
        found = re.findall(pattern, text)
        return [name for name, *_ in found] == largest and all(
            self.against(name, int(year), *numbers) for name, year, *numbers in found
        )

    def limits(self, errors):
        """Each region's limit in each year, from the standard error of a normal median."""
        widths = (self.of_regions(one, 0.9) - self.of_regions(one, 0.1) for one in rounds())
        return errors * np.hypot(*widths).dropna() / 2.563 * np.sqrt(np.pi / 2 / 1000)

    def changed(self, measure, count):
        """In at least one year .*, the change in (TFR|births) is beyond .* in # of 19 regions"""
        self.measure = measure.lower()
        change = (self.of_regions(self.new) - self.of_regions(self.old)).dropna().loc[2026:]
        return int(count) == (change.abs() > self.limits(4.2).loc[2026:]).any().sum()

    def limit(self, errors, limit):
        """The limit is # standard errors, which for a typical region is # in 2030 and .*"""
        return float(limit) == pytest.approx(
            self.limits(float(errors)).loc[2030].median(), rel=0.04
        )

    def goes(self, name, year, old, new):
        """The (?:national median TFR|median total .*|median of (.*)) in # goes from # to #"""
        self.area, self.year = name or 0, int(year)
        before, after = (self.quantile(one, self.area)[self.year] for one in rounds())
        self.change, self.middle = after - before, (after + before) / 2
        return printed(before, old) and printed(after, new)

    def parts(self, text):
        """That is (.* from .*)"""
        parts = [float(part.replace(",", "")) for part in re.findall(NUMBER, text)]
        last_digit = 0.01 if self.measure == "tfr" else 1
        sums_to_change = abs(sum(parts) - self.change) <= last_digit * len(parts) / 2
        # To first order, a factor's part is its relative change times the mean of old and new.
        before, after = (self.quantile(one, 0, measure="tfr")[self.year] for one in rounds())
        of_nation = self.middle * (after - before) / ((after + before) / 2)
        return sums_to_change and parts[0] == pytest.approx(of_nation, rel=0.15)

    def no_numbers(self):
        """Regions miss together, .* tests|The largest changes of any year follow"""
        return True


def test_each_sentence_is_true_of_the_draws():
    checker = Checker()
    checks = [getattr(checker, name) for name in vars(Checker) if not name.startswith("_")]
    by_pattern = {check.__doc__.replace("#", NUMBER): check for check in checks if check.__doc__}
    account = " ".join(str(subtfr.compare(*rounds())).split())
    sentences = account.removesuffix(".").split(". ")
    assert len(sentences) > 40
    for sentence in sentences:
        (match,) = filter(None, (re.fullmatch(pattern, sentence) for pattern in by_pattern))
        assert by_pattern[match.re.pattern](*match.groups()), sentence


def test_the_raised_assumption_is_all_of_its_change():
    rows = subtfr.compare(*rounds()).to_frame()
    (row,) = rows.query(f"name == '{ASSUMED}' and year == 2030 and measure == 'tfr'").itertuples()
    assert (row.from_nation, row.from_region, row.from_assumption) == pytest.approx((0, 0, 0.1))
