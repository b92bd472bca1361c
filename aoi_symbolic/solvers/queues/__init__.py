"""Queues with general times or no bound, from the transforms that the literature gives."""
