"""Plain-text output: for a terminal, as JSON, and in the syntax of other programs."""
