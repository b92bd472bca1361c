"""Networks in which each node keeps the freshest update it has seen. They need one state only."""

from itertools import pairwise

from ...algebra.rational_function import RationalFunction
from ..gossip import GossipNetwork
from ..parameters.kinds import Choice, NumberedRates, Size
from ..shs.assembly import Edge, assemble
from ..syntax.resets import NEW
from .declaration import Design
from .registry import LAM, MU, catalogued

_ONLY = (0,)


@catalogued(Size("hops", searched_up_to=20), LAM, NumberedRates("mu", count="hops"))
def line(hops: int, lam: RationalFunction, mu: list[RationalFunction]) -> Design:
    """Preemptive servers in series, with the rates mu1, mu2, ...; mu sets them all.

    A server that has sent its update keeps sending it. The copies change no age.
    """
    ages = [*(f"server{hop}" for hop in range(1, hops + 1)), "monitor"]
    edges = [Edge(_ONLY, _ONLY, lam, {ages[0]: NEW})]
    for rate, (sender, receiver) in zip(mu, pairwise(ages), strict=True):
        edges.append(Edge(_ONLY, _ONLY, rate, {receiver: {sender}}))
    title = f"a line of {hops} preemptive {'servers' if hops > 1 else 'server'}"
    return Design(title, assemble(ages, edges, "monitor"))


@catalogued(Size("nodes"), Choice("topology", "ring", options=("ring", "complete")), LAM, MU)
def gossip(nodes: int, topology: str, lam: RationalFunction, mu: RationalFunction) -> Design:
    """Nodes on a ring or a complete graph, each fed at rate lam/nodes and pushing at rate mu."""
    is_ring = topology == "ring"
    title = f"a {'gossip ring' if is_ring else 'complete gossip network'} of {nodes}"
    return Design(title, GossipNetwork(nodes, is_ring, lam, mu))
