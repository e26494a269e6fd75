"""Answers to a planner's questions, each computed within a trajectory and summarised afterwards.

draws          the draws of any measure, for one region or for each in turn
gathering      the draws of all regions at one time, or summed over several times
sums           the births of several years together
ranks          the regions' order
probabilities  how often a region is below or above a value, or another region
places         finds a region that the user names, among several countries
groups         groups of regions, as a result of their own
groups_file    reads the file that says which regions form which group
dataset        all draws as an xarray Dataset
"""
