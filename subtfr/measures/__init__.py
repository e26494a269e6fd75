"""One path for every measure: from a result, to its draws, to their summaries.

    region_draws  computes all that one region's trajectories hold: TFR, rates, women and births
    table         the table of measures: what each is called, and how it is printed and summed
    total         adds up the regions' draws of a count, such as the births
    summaries     the medians, means and intervals of any measures, in one pass over the regions
    past          the observed and the estimated past of each measure, for the reports

A fresh result and a stored one give the same draws, and the summaries are made from them.
"""
