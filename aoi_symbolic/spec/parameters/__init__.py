"""The parameters of a model: their kinds, the values they may take, and those they were given."""
