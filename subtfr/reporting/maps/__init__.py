"""Borders from a GeoJSON file, matched to the regions and laid flat."""
