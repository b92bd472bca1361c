"""The construct stage: from a model record to a distribution, with one solver for each method."""
