"""The form of a law whose transform is a rational function."""
