"""Numbers a product's operations as a Problem needs them."""

from collections import Counter
from collections.abc import Sequence

Following = Sequence[Sequence[int]]  # by operation: its successors


class LoopError(Exception):
    def __init__(self, loop: list[int]) -> None:
        super().__init__(loop)
        self.loop = loop  # each leads to the next, and the last is the first again


def numbering(following: Following, tied: Sequence[bool]) -> list[int]:
    """The operations with predecessors first, and each group together.

    `tied` tells which have a longest wait. No recursion: routes can be deep.
    """
    parts: list[list[int]] = [[] for _ in following]
    for operation, successors in enumerate(following):
        for successor in successors:
            parts[successor].append(operation)
    group = _groups(following, tied, _last_first(following, parts))
    inside = [sum(group[each] == group[i] for each in after) for i, after in enumerate(following)]
    outside: Counter[int] = Counter()
    lasts: dict[int, list[int]] = {}
    for operation, successors in enumerate(following):
        outside[group[operation]] += len(successors) - inside[operation]
        if not inside[operation]:
            lasts.setdefault(group[operation], []).append(operation)
    backwards, ready = [], [each for each in lasts if not outside[each]]
    while ready:
        members = lasts[current := ready.pop()]
        while members:
            backwards.append(members.pop())
            for part in parts[backwards[-1]]:
                if group[part] == current:
                    inside[part] -= 1
                    members += [] if inside[part] else [part]
                else:
                    outside[group[part]] -= 1
                    ready += [] if outside[group[part]] else [group[part]]
    return backwards[::-1]


def _last_first(following: Following, parts: Following) -> list[int]:
    missing = [len(each) for each in following]
    found = [operation for operation, count in enumerate(missing) if not count]
    for operation in found:
        for part in parts[operation]:
            missing[part] -= 1
            if not missing[part]:
                found.append(part)
    if len(found) == len(following):
        return found
    path: dict[int, int] = {}
    operation = next(index for index, count in enumerate(missing) if count)
    while operation not in path:
        path[operation] = len(path)
        operation = next(each for each in following[operation] if missing[each])
    raise LoopError([*list(path)[path[operation] :], operation])


def _groups(following: Following, tied: Sequence[bool], last_first: list[int]) -> list[int]:
    """Each operation's group label. Where routes split, a group includes work between its ties."""
    label = list(range(len(following)))
    if all(len(each) < 2 for each in following):
        for operation in last_first:
            if tied[operation] and following[operation]:
                label[operation] = label[following[operation][0]]
        return label
    from scipy.sparse import coo_array, csgraph  # slow to import, and seldom needed

    arcs = [(one, other) for one, after in enumerate(following) for other in after]
    arcs += [(other, one) for one, other in arcs if tied[one]]
    graph = coo_array(([1] * len(arcs), tuple(zip(*arcs, strict=True))), shape=[len(label)] * 2)
    return list(csgraph.connected_components(graph, connection="strong")[1].tolist())
