"""How far to trust a projection: validation, estimation and the cross-check."""
