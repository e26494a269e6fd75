"""Compares a result of bayesTFR's with ours for the same inputs."""
