import pytest

from reliab.subjects.registry import TARGETS, merged


def test_a_subject_cannot_replace_another_s_name():
    with pytest.raises(ValueError, match="two subjects register 'iso19902_l1'"):
        merged([TARGETS, {"iso19902_l1": 1.0}])
