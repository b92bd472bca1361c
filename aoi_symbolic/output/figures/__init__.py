"""The figures of `aoi plot` and of a report, for Matplotlib and for pgfplots."""
