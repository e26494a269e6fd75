"""Job files: a whole projection, with its reports, as one TOML file."""
