"""Boxes that describe a function on integer points."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from aoi_symbolic.spec.shs.boxes import boxes_by_label, joined, partition

POINTS = st.tuples(*[st.integers(0, 3)] * 3)


def holds(box, point):
    return all(eval(str(interval), dict(zip("abc", point, strict=True))) for interval in box)


@given(st.dictionaries(POINTS, st.integers(1, 7), min_size=1, max_size=40))
def test_each_point_is_in_one_box_with_a_label_that_it_allows(options):
    boxes = partition(options, "abc")
    for point, allowed in options.items():
        (label,) = (label for box, label in boxes if holds(box, point))
        assert allowed >> label & 1


@given(st.lists(st.integers(0, 3), min_size=27, max_size=27))
def test_joined_boxes_keep_their_points(labels):
    options = dict(zip(product(range(3), repeat=3), (1 << n for n in labels), strict=True))
    boxes = joined((box, label // 2) for box, label in partition(options, "abc"))
    for point, label in zip(options, labels, strict=True):
        assert [own for box, own in boxes if holds(box, point)] == [label // 2]


def test_a_name_that_does_not_matter_is_left_out():
    found = boxes_by_label({point: point[1] >= 2 for point in product(range(4), repeat=2)}, "ab")
    assert [[*map(str, box)] for boxes in found.values() for box in boxes] == [
        ["b <= 1"],
        ["b >= 2"],
    ]
