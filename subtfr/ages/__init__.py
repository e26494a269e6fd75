"""Shares each finished TFR trajectory out over the mothers' ages. It changes no TFR.

    gathering   collects the observed rates as a `history` of shares of TFR by age
    nation      projects the nation's shares
    regions     estimates how each region differs from the nation
    model       puts those together as an `AgePattern`
    rates       gives shares, rates and mean ages from an `AgePattern`
    splitting   splits age groups into single ages

The method is this project's own. docs/ages.md describes it.
"""
