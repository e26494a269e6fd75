"""Shares each finished TFR trajectory out over the mothers' ages. It changes no TFR.

    history     the observed shares of TFR by age, of the regions and the nation
    nation      projects the nation's shares
    regions     estimates how each region differs from the nation
    model       puts those together as an `AgePattern`
    rates       gives rates and mean ages from an `AgePattern`
    births      gives births, and the weights with which regions add up
    groups      gives groups of regions their ages

The method is this project's own. docs/ages.md describes it.
"""
