import pytest

from tests import reference


@pytest.mark.parametrize("name", reference.EXACT)
def test_every_exact_value(name):
    result = reference.mechanism(name).solve(reference.motion(name))
    reference.assert_exact(name, result)
    assert result.check().passed.all()


@pytest.mark.parametrize("name", reference.EXACT)
def test_reactions_list_exactly_the_links_at_each_joint(name):
    result = reference.mechanism(name).solve(reference.motion(name))
    keys = [key.split("/") for key in reference.EXACT[name]["expected"]]
    expected = {tuple(key[1:3]) for key in keys if key[0] == "reactions"}
    assert {column[:2] for column in result.reactions} == expected
