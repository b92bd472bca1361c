"""The catalogue. A rate that is left out stays a symbol."""

from .networks import gossip, line
from .registry import catalogue
from .servers import fcfs, multisource, preemptive, replace, zero_wait
from .slotted import aloha, geo_fcfs, geo_preemptive, round_robin
from .windows import parallel, tandem, window

__all__ = [
    "aloha",
    "catalogue",
    "fcfs",
    "geo_fcfs",
    "geo_preemptive",
    "gossip",
    "line",
    "multisource",
    "parallel",
    "preemptive",
    "replace",
    "round_robin",
    "tandem",
    "window",
    "zero_wait",
]
