"""A unit from its name, as engineers write it."""

from __future__ import annotations

import math
import re
import threading
import unicodedata
from functools import cache, lru_cache
from typing import Any

from attrs import frozen

from assur._units import KINDS, SI, STANDARD_GRAVITY


@frozen
class Unit:
    """A unit: a name that `named` reads back, the kind of quantity, and its size in SI or rad."""

    name: str
    kind: str
    size: float = 1.0

    def is_like(self, other: Unit) -> bool:
        return self.kind == other.kind and math.isclose(self.size, other.size)


# These are at hand without pint, which takes most of a second to load.
_COMMON = {
    name: Unit(name, kind, size)
    for kind, sizes in {
        "angle": {"rad": 1.0, "deg": math.pi / 180, "rev": math.tau},
        "length": {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254},
        "time": {"s": 1.0, "ms": 0.001},
    }.items()
    for name, size in sizes.items()
}
# Pint finds a unit in almost any word: "at", "point", "unit", "Nm" (a yarn count). So only these of
# its units count, each with the prefixes in use. "grad", "mil" and "ton" have two meanings each.
_PREFIXES = {
    "meter": "nano micro milli centi deci kilo",
    "second": "nano micro milli",
    "radian": "micro milli",
    "degree": "milli",
    "gram": "milli kilo",
    "newton": "micro milli centi deca kilo mega",
    "pascal": "hecto kilo mega giga",
    "bar": "milli",
    "joule": "milli kilo mega",
    "watt": "milli kilo mega",
    "hertz": "kilo",
    "volt": "micro milli kilo",
    "ampere": "micro milli",
    "liter": "milli",
    "revolutions_per_minute": "kilo",
} | dict.fromkeys(
    re.findall(
        r"\w+",
        """inch foot yard thou micron minute hour day week turn arcminute arcsecond metric_ton
        revolutions_per_second pound ounce force_pound force_ounce force_kilogram force_gram
        force_metric_ton kip foot_pound pound_force_per_square_inch kip_per_square_inch torr
        standard_atmosphere horsepower mile_per_hour percent kelvin ohm degree_Celsius
        degree_Fahrenheit""",
    ),
    "",
)
_SYMBOLS = {"turn": "rev", "pound": "lbm", "ounce": "ozm", "micron": "µm", "foot_pound": "ft·lbf"}
# A pressure's mark for gauge, absolute or differential says where its zero is, not its size.
_GAUGE_OR_ABSOLUTE = re.compile(
    r"""(?P<unit>.*(pa|bar|psi|atm|torr|hg|h2o|(cm|mm|m|in|см|мм|м)\^?2|па|бар|атм))
    [ ,_-]*\(?\ ?(g|d|ga|gauge|gage|ü|e|eff|rel|relative|изб|a|abs|absolute?|абс)\.?\ ?\)?""",
    re.IGNORECASE | re.VERBOSE,
)
# A pressure as the height of a column of mercury or of water.
_COLUMN = re.compile(
    r"""(?P<height>mm|cm|m|in|inch|inches|"|ft|мм|см|м)\.?[ _]?(of\ )?
    ((?P<mercury>hg|qs|mercury|рт\.?\ ?ст)|h2o|ws|w\.?[cg]|water|aq|вод\.?\ ?ст)\.?""",
    re.IGNORECASE | re.VERBOSE,
)
_HEIGHTS = {"мм": "mm", "см": "cm", "м": "m", "inch": "in", "inches": "in", '"': "in"}
# The conventional millimetre of each, in Pa: 13.5951 and 1 kg/l under standard gravity.
_MILLIMETRE_OF = {"Hg": 13.5951 * STANDARD_GRAVITY, "H2O": STANDARD_GRAVITY}
# What pint spells otherwise, or not at all.
_RESPELT = {
    r"(?i)^(at[aüu]|ат[аи]?)$": "kgf/cm2",
    r"°\s?([CF])\b": r"deg\1",
    r"(?i)°(\s?(CA|KW|[AB]TDC)\b)?|\b(grd|degCA|CAD)\b": "deg",
    r"(?i)\b(revs?|об|(U|r|tr)(?=\s*/\s*(min|s)))(?![^\W\d])": "turn",
    r"(?i)\bград(ус\w*)?\b": "deg",
    r"(?i)\b(кгс|kp(?=c?m\b|mm\b|\b))": "kgf",
    r"\bкГ(?=\b|с?м\b)": "kgf",
    r"\bтс\b": "tf",
    r"(?i)\bторр\b": "torr",
    r"(?i)\bсек(унд\w*)?\b": "s",
    r"(?i)sekunden?\b|秒": "second",
    r"毫": "milli",
    r"度": "deg",
    r"(?i)\bсм(?![^\W\d])": "cm",
    r"千(?=[帕牛])": "k",
    r"兆(?=[帕牛])": "M",
    r"帕": "Pa",
    r"牛[·.]?米": "N·m",
    r"牛顿?": "N",
    r"(?i)\bsq\.? ?(mm|cm|in|ft|m)\b": r"\g<1>2",
    r"\b[мМ][кК](?=\w)": "u",
    r"Гц": "Hz",
    r"Вт": "W",
    r"Дж": "J",
    r"(?i)[\s_]per[\s_]": "/",
    r"^(mm|cm|m|in|ft|rad|deg)_(s|sec|min)$": r"\1/\2",
    r"^[kK] (?=N)": "k",
    r'^"$': "in",
    r"%": "percent",
}
# Cyrillic symbols by their sound, and the Greek letters that look like Latin ones.
_LATIN = str.maketrans("абвгдикмнпрстчАБВГДИКМНПРСТЧκΚΜΝ−–", "abvgdikmnprsthABVGDIKMNPRSTHkKMN--")
_FACTOR = re.compile(r"([^\W\d_]+)(?:(?:\^|\*\*)?(-?[1-3]))?(?:[\s·⋅∙•・*×._-]+|$)")
# There must be one registry, and it adds to its own tables as it reads.
_using_pint = threading.Lock()


def normal(text: str) -> str:
    """Return text with wide, raised and other special forms of letters made plain."""
    return " ".join(unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).split())


@lru_cache(maxsize=1024)
def named(text: str) -> Unit:
    """Return the unit of this name; one that cannot be read has the kind "unknown"."""
    spelt = normal(text)
    if marked := _GAUGE_OR_ABSOLUTE.fullmatch(spelt):
        unmarked = named(marked["unit"])
        if unmarked.kind == "pressure":
            return unmarked
    if column := _COLUMN.fullmatch(spelt):
        return _of_a_column(column["height"].lower(), "Hg" if column["mercury"] else "H2O")
    for pattern, word in _RESPELT.items():
        spelt = re.sub(pattern, word, spelt)
    spelt = spelt.translate(_LATIN)
    if common := _COMMON.get(text) or _COMMON.get(spelt):
        return common
    with _using_pint:
        powers = _powers(spelt)
        # 1/s is rad/s to some and turns a second to others.
        if not powers or powers == {"second": -1}:
            return Unit(text, "unknown")
        name = _name(powers) if any(powers.values()) else text
        return _COMMON.get(name) or Unit(name, *_measure(powers))


def _of_a_column(height: str, liquid: str) -> Unit:
    length = named(_HEIGHTS.get(height, height))
    return Unit(length.name + liquid, "pressure", 1000 * length.size * _MILLIMETRE_OF[liquid])


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("@alias pound = lbm")
    registry.define("@alias ounce = ozm")
    return registry


def _powers(text: str) -> dict[str, int]:
    """Return pint's name and the power of each factor; nothing if any cannot be read."""
    powers: dict[str, int] = {}
    for i, part in enumerate(text.split("/")):
        part = part.strip(" ()")
        if i == 0 and part == "1":
            continue
        if not part or _FACTOR.sub("", part):
            return {}
        for word, power in _FACTOR.findall(part):
            if not (names := _word(word)):
                return {}
            for name, each in zip(names, [1] * (len(names) - 1) + [int(power or 1)], strict=True):
                powers[name] = powers.get(name, 0) + (-each if i else each)
    # Pounds and ounces are forces, except in a moment of inertia.
    if re.search("(?i)(lb|oz)m", text) or sorted(powers.values()) == [1, 2]:
        return powers
    forces = ["pound", "ounce"]
    # So are kilograms and tonnes on an area, as in kg/cm².
    if sorted(powers.values()) == [-2, 1]:
        forces += ["kilogram", "metric_ton"] if "second" not in powers else []
    return {f"force_{name}" if name in forces else name: n for name, n in powers.items()}


def _word(word: str) -> tuple[str, ...]:
    """Return the units in a word such as "kNm": as it is written, or else in any letter case."""
    if len(word) > 24 or word.lower() in ("cycle", "cycles", "circle"):
        return ()
    # In "mPa" and "Mg" the letter case is meant, so they are not to be read as "MPa" and "mg".
    for exact in (True,) if re.match("mPa$|Mg$", word) else (True, False):
        if (one := _single(word, exact)) and (exact or word != "NM"):
            return (one,)
        for cut in range(1, len(word)):
            first, second = _single(word[:cut], exact), _single(word[cut:], exact)
            if re.fullmatch(
                r"\w*(newton|gram|pound|ounce|kip) \w*(meter|inch|foot)"
                r"|(inch|foot) \w*(pound|ounce)|newton second",
                f"{first} {second}",
            ):
                return first, second
    return ("newton", "meter", "second") if word == "Nms" else ()


def _single(word: str, exact: bool) -> str:
    """Return pint's name of a unit, or "" if there is none or, as for "mn", more than one."""
    forms = {word}
    if not exact:
        low = word.lower()
        forms = {low, *(low[:i] + low[i:].capitalize() for i in range(3))} if low != "a" else forms
        forms |= {form[0].upper() + form[1:] for form in forms}
    found = {
        prefix + unit
        for form in forms
        for prefix, unit, _ in _registry().parse_unit_name(form)
        if unit in _PREFIXES and prefix in ("", *_PREFIXES[unit].split())
    }
    return found.pop() if len(found) == 1 else ""


def _name(powers: dict[str, int]) -> str:
    above, below = (
        [
            _SYMBOLS.get(name, _registry().get_symbol(name)) + {1: "", 2: "²"}.get(n, f"^{n}")
            for name, power in powers.items()
            if (n := sign * power) > 0
        ]
        for sign in (1, -1)
    )
    return "/".join(["·".join(above) or "1", *below])


def _measure(powers: dict[str, int]) -> tuple[str, float]:
    """Return a unit's kind and its size."""
    if any(name.startswith("degree_") for name in powers):
        return "other", 1.0  # a temperature has an offset, and no one size
    one = _registry().Quantity(1.0, _registry().UnitsContainer(powers)).to_base_units()
    if one.units == _registry().Unit("1/s"):
        return "angular velocity", math.tau * float(one.magnitude)
    return _kinds().get(one.units, "other"), float(one.magnitude)


@cache
def _kinds() -> dict[Any, str]:
    """Return the kinds by their base units. Of two that share them, the first is taken."""
    return {
        _registry().Quantity(1, SI.label(kind)).to_base_units().units: kind
        for kind in reversed(KINDS)
    }
