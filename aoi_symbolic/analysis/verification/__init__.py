"""The checks of `aoi verify`: a second derivation, a series, and a simulation."""
