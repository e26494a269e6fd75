"""Merges the regions that --merge names: `members.py` finds them, and `rows.py` joins them."""
