"""The distributions of queues whose transforms are not rational, or hold irrational constants."""
