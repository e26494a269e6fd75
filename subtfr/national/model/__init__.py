"""Our own fit of the national model (Alkema et al. 2011)."""
