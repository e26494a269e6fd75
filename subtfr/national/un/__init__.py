"""Our own fit of the UN's national model (Alkema et al. 2011)."""
