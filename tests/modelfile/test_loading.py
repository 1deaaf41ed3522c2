import copy
import re
import tomllib
import warnings

import pytest

import assur
from assur import ModelError, Motion, deg
from assur._modelfile import tables
from assur._modelfile.text import text_of
from tests.models import ROOT
from tests.stored import STARTER


@pytest.fixture
def load(tmp_path):
    def loaded(content):
        path = tmp_path / "model.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return assur.load(path)

    return loaded


def changed(old, new):
    assert old in STARTER
    return STARTER.replace(old, new)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mass = 1.2", "mas = 1.2", r'\[links.coupler\], key "mas": .*did you mean "mass"'),
        ("mass = 1.2", 'mass = "1.2 kg"', r'\[links.coupler\], key "mass": write a number'),
        ("mass = 1.2", "mass = true", 'key "mass": write a number.*not true'),
        ("mass = 1.2", "mass = nan", 'key "mass": write a finite number'),
        ("mass = 1.2", "mass = 1" + "0" * 400, 'key "mass": write a finite number'),
        ("mass = 1.2", "mass = 1" + "0" * 5000, "thousands of digits"),
        ("mass = 1.2", "mass = -1.2", r"\[links.coupler\].*mass must be zero or more"),
        ("mass = 1.2", "mass = 1,2", r"\[links.coupler\], line \d+.*decimal point, not a comma"),
        ("mass = 1.2", "mass = .2", "a digit on each side"),
        ("mass = 1.2", "mass = 1.2\nmass = 2", "each key and table once"),
        ("[0.4, 0]", "[0,4, 0]", r'\[ground\], key "points.O4": write \[x, y\], with decimal'),
        ('tip = "A"', "tip = A", r"\[\[groups\]\], line \d+.*in quotes"),
        ('tip = "A"', "tip = “A”", "straight quotes"),
        ('tip = "A"', "", r'\[\[groups\]\] number 1, key "tip": it is missing'),
        ('"RRR"', '"RRRR"', r'\[\[groups\]\] number 2, key "type": .*did you mean "RRR"'),
        ('type = "RRR"', "", 'number 2, key "type": it is missing; choose from Crank'),
        (
            '"coupler"\nsecond',
            '"copler"\nsecond',
            r'key "first": there is no table \[links.copler\]',
        ),
        ('c = "O4"', 'c = "O5"', r'number 2, key "c": "O5" is not defined.*did you mean'),
        ("branch = 1\n", "branch = 2\n", r"number 2.*branch must be \+1 or -1"),
        ("length = 0.3\n", "", r'number 2.*link "rocker" .*needs a length'),
        ("P = [", "O4 = [", r'\[links.coupler\], key "points": .*"O4" is already defined'),
        ('link = "rocker"', 'link = "roker"', r'\[\[loads\]\] number 1, key "link": .*"rocker"'),
        ("[[loads]]", "[loads]", "in double brackets"),
        ("[[loads]]", "[[load]]", 'key "load": .*did you mean "loads"'),
        ("[motion]", "[links.spare]\n[motion]", r"\[links.spare\]: no group has this link"),
        ('"120 rpm"', "120", r'\[motion\], key "speed": write the number and its unit'),
        ('"120 rpm"', '"120 deg"', '"60 rpm" or "1.5 rad/s"'),
        ("steps = 360", "start = 90", 'key "start": .*"60 deg"'),
        ("steps = 360", "steps = 36.5", 'key "steps": write a whole number'),
        ("steps = 360", "steps = 100000000000", r"\[motion\].*the limit is 10,000,000"),
        ("[motion]", "[motions.crak]", r'\[motions\], key "crak": .*did you mean "crank"'),
        ('units = "m"', 'units = "cm"', 'key "units": write "m", "mm" or "inch", not "cm"'),
        ("format = 1", "", "begins with the line format = 1"),
        ("format = 1", 'format = "1"', 'key "format": write a whole number'),
        ("format = 1", "format = 2\n[future]", "has format 2.*up to format 1; upgrade assur"),
        ("format = 1", "format = 1\na = " + "[" * 5000, "limit of 16 levels"),
        ("format = 1", "format = 1\n" + "a." * 50_000 + "b = 1", "limit of 16 levels"),
        ("format = 1", "format = 1\n" + '"a".' * 50_000 + "b = 1", "limit of 16 levels"),
        ("value = -5", "value = \"__import__('os').remove('model.toml')\"", "write a number"),
        ("value = -5", 'value = { type = "eval" }', 'key "value.type": there is no "eval"'),
        (
            "value = -5",
            'value = { type = "Table", x = [0, 1], y = [0] }',
            '"value": Table: give one',
        ),
    ],
    ids=lambda x: x[:24],
)
def test_a_mistake_gets_its_table_its_key_and_a_remedy(load, old, new, message):
    with pytest.raises(ModelError, match=rf"model\.toml: .*{message}"):
        load(changed(old, new))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_files_from_windows_editors(load, encoding, ending):
    text = changed('"Crank-rocker"', '"Kurbelschwinge für 90°"').replace(
        "steps = 360", 'start = "90°"'
    )
    mechanism, motion = load(text.replace("\n", ending).rstrip().encode(encoding))
    assert (mechanism.name, motion.position[0]) == ("Kurbelschwinge für 90°", deg(90))
    assert mechanism.groups == load(STARTER)[0].groups


def test_the_starter_is_the_scripts_starter(load):
    from assur import _starter

    mechanism, motion = load(STARTER)
    assert mechanism.solve(motion).drive.equals(_starter.mechanism.solve(_starter.motion).drive)


def test_limits_and_missing_files(load, tmp_path):
    with pytest.raises(ModelError, match="over the limit of 20 MB"):
        load(STARTER + " " * 20_000_000)
    with pytest.raises(ModelError, match=r"No such file.*check the path"):
        assur.load(tmp_path / "none.toml")
    with pytest.raises(ModelError, match=r"unfinished sketch.*assur edit"):
        assur.load(ROOT / "tests" / "data" / "format_1" / "unfinished_dyads.toml")
    assert load(changed("# Or draw", "# " + "[" * 99 + "a." * 99))[0].name == "Crank-rocker"


def test_samples_that_were_edited_cannot_keep_their_law(load):
    text = (ROOT / "tests" / "data" / "format_1" / "drivers.toml").read_text(encoding="utf-8")
    assert isinstance(load(text)[1]["swing"], Motion)
    with pytest.raises(ModelError, match=r"\[motions.swing\].*does not fit the samples"):
        load(text.replace("2.5, 3", "2.6, 3"))


def places(value, path=()):
    """Yield the way to each value, but only to the first few of a list of numbers."""
    items = list(enumerate(value)) if isinstance(value, list) else []
    items = [x for x in items if x[0] < 3 or isinstance(x[1], dict)]
    for key, each in value.items() if isinstance(value, dict) else items:
        yield (*path, key)
        yield from places(each, (*path, key))


@pytest.mark.parametrize(
    "name", ["dyads", "wheels", "drivers", "higher_groups", "unfinished_wheels"]
)
def test_no_value_gets_past_as_another_kind_of_error(name):
    good = tomllib.loads((ROOT / "tests" / "data" / "format_1" / f"{name}.toml").read_text("utf-8"))
    wrong, refused = ["A", "", 0, -1, 1e300, True, [], [1], [[]], {}, {"x": 1}], 0
    for i, path in enumerate(found := list(places(good))):
        spoilt = table = copy.deepcopy(good)
        for key in path[:-1]:
            table = table[key]
        table[path[-1]] = wrong[i % len(wrong)]
        try:
            with warnings.catch_warnings(action="ignore"):
                tables.draft_in(spoilt)
        except ModelError:
            refused += 1
    assert refused > 0.6 * len(found)
    assert tomllib.loads(text_of(good)) == good


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "wheels",
            "(-?)0.01 }",
            r'"\g<1>9 deg" }',
            'number 6, key "lift.change": write a num',
        ),
        ("wheels", "phase = 0.02", 'phase = "2 deg"', 'number 4, key "phase": write a number'),
        ("drivers", "lift = 5", 'lift = "5 deg"', 'number 1, key "drawn_at": write a number'),
        ("unfinished_wheels", r"\[links.wheel]", r"\g<0>\nmass = 5", r"in \[sketch.links.wh"),
        ("unfinished_wheels", '"B", "C"]]', '"B", "Z"]]', 'no link has both "B" and "Z"'),
    ],
)
def test_nothing_is_misread_or_ignored(load, name, old, new, message):
    text = (ROOT / "tests" / "data" / "format_1" / f"{name}.toml").read_text(encoding="utf-8")
    with pytest.raises(ModelError, match=message):
        load(re.sub(old, new, text))
