"""The three-phase model of the fertility transition: phases, curve, samplers and paths.

Alkema et al. (2011). It serves any unit, whether a country or a region.
"""
