"""What a solver returns: rational, phase-type, general and discrete distributions."""
