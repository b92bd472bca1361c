"""The tables of `aoi table`: their cells, their rows and their layout."""
