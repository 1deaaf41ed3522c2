from tests import reference


def test_structure_of_the_conveyor():
    structure = reference.mechanism("conveyor").structure()
    assert (len(structure.links), len(structure.pairs), structure.mobility, structure.loops) == (
        6,
        7,
        1,
        2,
    )
    assert (structure.assur_class, structure.formula) == (2, "I(ground, 2) → II(3, 4) → II(5, 6)")
    loader = reference.mechanism("front_loader").structure()
    assert (loader.mobility, loader.assur_class) == (2, 2)
