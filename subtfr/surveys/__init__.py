"""The model of surveys, which is this project's own. docs/surveys.md describes it.

    a region's value / that survey's national value = true ratio + N(0, error^2)
    the nation's true TFR = its fitted path * exp(N(0, lasting error^2))

`ratios.py` has the first line, and `nation.py` the second. The regional methods say how the true
ratio moves. `means.py` serves a survey that has no national value of its own.
"""
