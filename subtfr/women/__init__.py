"""Gives a result its future women, so that rates by age give births.

    given_women      puts the women of a user's file on the result's periods and age groups
    projected_women  does the same for the women that we project ourselves, in these steps:
    counted_women    chooses and checks the counts that cohorts are followed through
    cohort_steps     measures how cohorts grew between those counts
    cohorts          carries the cohorts on, and estimates their errors
    between_counts   fills in single ages, and the years between two counts
    draws            gives each trajectory its women

docs/ages.md describes the method.
"""
