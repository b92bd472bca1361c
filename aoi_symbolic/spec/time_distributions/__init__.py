"""The distributions of a queue's interarrival times and service times."""
