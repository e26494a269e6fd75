"""The three-phase model of the fertility transition: phases, curve, samplers and paths.

The model and its symbols are those of Alkema et al. (2011).

- Phase II is the decline. TFR falls from the level U towards the level D4 along a curve, whose
  three parts have the widths D1, D2 and D3. d is the largest fall in a year.
- Phase III is the recovery, an AR(1) with the mean mu and the autocorrelation rho.

A "unit" is a country or a region. Its "parent" is the level above, the world or the country, whose
posterior draws give the unit's priors.
"""
