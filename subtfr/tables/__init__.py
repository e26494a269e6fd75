"""Reads tables as people have them.

sources -> header -> selection -> columns -> regions -> records -> regional or weights
"""
