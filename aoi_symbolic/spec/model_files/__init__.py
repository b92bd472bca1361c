"""A user's own model, from a TOML file or from Python, built into an SHS."""
