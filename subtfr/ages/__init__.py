"""Shares each finished TFR trajectory out over the mothers' ages. It changes no TFR.

    history     the observed shares of TFR by age, of the regions and the nation
    nation      projects the nation's shares
    regions     estimates how each region differs from the nation
    model       puts those together as an `AgePattern`
    rates       gives rates and mean ages from an `AgePattern`
    women       puts given women on its periods and ages, and `projected_women` those of `cohorts`
    cohorts     projects the women of `counted_women`, with `cohort_steps` and `between_counts`
    births      gives births, and the weights with which regions add up
    groups      gives groups of regions their ages

The method is this project's own. docs/ages.md describes it.
"""
