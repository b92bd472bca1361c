"""Directed graphs: their components, their exploration, and the lumping of their nodes."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from .. import limits

Node = TypeVar("Node", bound=Hashable)


def components(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """The components, each after all those it can reach (Tarjan's method, without recursion)."""
    found: list[list[Node]] = []
    lowest: dict[Node, int] = {}
    open_nodes: list[Node] = []
    closed = len(graph)  # Above every position in `open_nodes`.
    for start in graph:
        if start in lowest:
            continue
        lowest[start] = 0
        open_nodes.append(start)
        path = [(start, 0, iter(graph[start]))]
        while path:
            node, position, successors = path[-1]
            for successor in successors:
                if successor not in lowest:
                    lowest[successor] = len(open_nodes)
                    path.append((successor, len(open_nodes), iter(graph[successor])))
                    open_nodes.append(successor)
                    break
                lowest[node] = min(lowest[node], lowest[successor])
            else:
                path.pop()
                if lowest[node] == position:
                    found.append(open_nodes[position:])
                    del open_nodes[position:]
                    lowest.update(dict.fromkeys(found[-1], closed))
                else:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[node])
    return found


def closed_classes(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """The components that no edge leaves."""
    return [
        members
        for members in components(graph)
        if {target for node in members for target in graph[node]} <= set(members)
    ]


def coarsest_partition(
    kinds: Mapping[Node, Hashable], signature: Callable[[Node, Mapping[Node, int]], Hashable]
) -> dict[Node, int]:
    """The class of each node, by partition refinement. Classes are numbered by their first nodes.

    The nodes of a class have one kind, and one `signature` in terms of the classes.
    """

    def numbered(keys: Iterable[Hashable]) -> dict[Node, int]:
        numbers: dict[Hashable, int] = {}
        pairs = zip(kinds, keys, strict=True)
        return {node: numbers.setdefault(key, len(numbers)) for node, key in pairs}

    classes = numbered(kinds.values())
    while (refined := numbered([(classes[n], signature(n, classes)) for n in kinds])) != classes:
        classes = refined
    return classes


Label = TypeVar("Label")


def explore(
    starts: Iterable[Node],
    moves: Callable[[Node], Iterable[tuple[Label, Node]]],
) -> dict[Node, Sequence[tuple[Label, Node]]]:
    """Every phase that can be reached, with its labelled moves."""
    most = limits.limit("phases")
    graph: dict[Node, Sequence[tuple[Label, Node]]] = dict.fromkeys(starts, ())
    pending = list(graph)
    for phase in pending:
        graph[phase] = list(moves(phase))
        for _, successor in graph[phase]:
            if successor not in graph:
                graph[successor] = ()
                pending.append(successor)
        if len(graph) > most:
            raise limits.exceeded("phases", "the number of phases that this distribution needs")
    return graph
