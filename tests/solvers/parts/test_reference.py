import pytest

from stepscope.solvers.parts.reference import ReferenceOptions, ReferenceRule


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("monotone", [4, 6, 2, 20]),
        ("max", [10, 10, 6, 20]),
        ("blend", [7, 8, 4, 20]),
        ("average", [6, 6, 58 / 15, 20]),  # C = (wQC + f)/(wQ + 1), and never below f
    ],
)
def test_each_rule_on_values_worked_by_hand(rule, expected):
    reference = ReferenceRule(ReferenceOptions(reference=rule, memory=2, blend_weight=0.5, average_weight=0.5), 10.0)
    seen = []
    for f in (4.0, 6.0, 2.0, 20.0):
        reference.fork().feed(1e9)
        reference.feed(f)
        seen.append(reference.value)
    assert seen == pytest.approx(expected)
