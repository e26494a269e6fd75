"""National trajectories, from whatever source, as one dataclass."""
