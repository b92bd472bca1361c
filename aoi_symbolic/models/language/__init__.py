"""Model files of format 2: one `Blueprint` gives a model at any sizes."""
