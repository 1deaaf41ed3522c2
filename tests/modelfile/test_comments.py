from assur._modelfile.comments import with_comments

OLD = """format = 1

# weighed
[links.a]
mass = 1.50 # weighed

# The cut
[[loads]]
type = "Force"
link = "a"
fx = -900 # worst case

# The guard
[[loads]]
type = "Force"
link = "b"
fx = -3 # negligible
"""


def force(link, fx):
    return f'[[loads]]\ntype = "Force"\nlink = "{link}"\nfx = {fx}\n'


def test_comments_stay_with_their_own_parts():
    new = "format = 1\n[links.a]\nmass = 1.5\n" + force("c", 1) + force("b", -4) + force("a", -900)
    merged = with_comments(OLD, new)
    assert "# weighed\n[links.a]\nmass = 1.50 # weighed\n" in merged
    assert f"# The guard\n{force('b', '-4 # negligible')}" in merged
    assert f"# The cut\n{force('a', '-900 # worst case')}" in merged


def test_those_of_parts_that_are_gone_move_to_the_end():
    merged = with_comments(OLD, "format = 1\n[links.z]\nmass = 1.5\n" + force("b", -3))
    kept, strays = merged.split("# These comments stood by parts that are gone:\n")
    assert f"# The guard\n{force('b', '-3 # negligible')}" in kept
    assert strays == "# weighed\n# weighed\n# The cut\n# worst case\n"
