"""Puts the rates of `subtfr.ages` and the women of `subtfr.women` together.

draws       gives the births of a region, in each trajectory
weights     gives each region's weight in the TFR of several, from their births and women
groups      gives groups of regions their ages, women and births
"""
