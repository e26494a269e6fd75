"""Stage 2: decides the header, the role of each column and its number format.

Start with `steps.py`, which has the order of the steps, and `layout.py`, which has their result.
"""
