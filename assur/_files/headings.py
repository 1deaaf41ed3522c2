"""What a column's headings say: its unit, and what it holds."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from assur._files.units import Unit, named, normal

POSITIONS = ("angle", "length")


def _words(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])({'|'.join(words.split())})(?![^\W\d_])", re.I)


_TIME = _words(
    r"^t time\w* elapsed duration dauer \w*zeit temps tiempo tempo tijd czas время 时间 時間"
)
_POSITION = _words(
    r"""^[xsθφϕαψ] angle \w*winkel [aá]ngulo angolo угол 角度 theta phi alpha crank\w* ca rotation
    pos position travel stroke displacement extension distance lift \w*weg hub ход"""
)
_LOAD = _words(r"force load torque \w*moment pressure speed velocity")
# A "press force" or a "Druckkraft" is none.
_PRESSURE = re.compile(
    r"(?i)(?!.*(force|kraft|torque|moment))(p[\W_]|bar$|.*(press|presi|druc?k|tryck|давлен))"
)
_COUNTER = re.compile(
    r"((frame|sample|step|scan|row|record|point|line|item|reading|seq|sequence|index|idx|id|count"
    r"|counter|number|num|no|nr|unnamed|image|bild|messpunkt|punkt|zeile|lfd|кадр|номер|序号|番号)s?"
    r"|[\W_0])*|[in]"
)
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|[{<【]([^}>】]*)[}>】]")
_FACTOR = r"0[.,]\d+|10+(\^?-?\d)?|1e[+-]?\d+"
_SCALED = re.compile(rf"((?<!\w)x|[×*]|[\])]\s*/)\s*({_FACTOR})\b|[\[(]({_FACTOR})[\])]")
# Units that are not read. The size of most is known only to the file's author.
_UNSIZED = _words(
    r"""ticks counts pulses steps frames samples px pixels grad gon mils? tons tenths hundredths
    dynes? poundals? (милли|микро)\w+"""
)
_REMARK = re.compile(
    r"[-–—=_\s]*|[1txyzbθφα]|0 ?(=|at).*|[a-z]{2,} ?\d+"
    r"|(from|at|after|before|since|of|on|to|for|with|see)\s.*|\w{3,}(ed|al|ive|ing)"
    r"|raw|mean|avg|average|abs|absolute|rel|max|peak|rms|net|gauge|left|right|input|output|crank"
    r"|c?cw|[ab]?[tb]dc|utc|gmt|ram|slider|rocker|piston|valve|cam|motor|shaft|rod|link",
    re.I,
)
# In "kPa(g)" the brackets hold a mark for gauge pressure, and no unit of their own.
_PRESSURE_MARK = re.compile(r"(?i)(pa|bar|psi|m2|hg|h2o)([\])]?) ?[\[(](g|a|ü|e|abs)[\])]")
_LABEL = re.compile(r"(?i)(joint|link|marker|point|sensor|channel) \d+ $")
# Outside brackets, these are more often a symbol or a plain word than a unit.
_DOUBTFUL = re.compile(r"[^°%]|(?!Nm|Hz|Pa)[A-Z][a-z]|(?i:min|in|us|bar|foot|turn|second|day)")


def plain(heading: str) -> str:
    """Return a heading in lower case with single spaces."""
    return normal(heading).casefold().lstrip("# ")


def bare(heading: str) -> str:
    """Return a plain heading without its unit."""
    return re.sub(r"\s*([\[(/,].*|\bin \S+)$", "", plain(heading))


def is_time(headings: Sequence[str]) -> bool:
    return any(_TIME.search(bare(_spaced(each))) for each in headings)


def is_position(headings: Sequence[str]) -> bool:
    return any(_POSITION.search(bare(_spaced(each))) for each in headings)


def is_counter(headings: Sequence[str]) -> bool:
    return all(_COUNTER.fullmatch(bare(each)) for each in headings[:1])


def as_units(row: list[str]) -> list[str]:
    """Return a row under the names, in brackets if it is one of units."""
    if not any(named(x).kind != "unknown" and (len(x) > 1 or x in "Nm°%") for x in row):
        return row
    return [x if not x or _BRACKETS.search(x) or _is_name(x) else f"[{x}]" for x in row]


def stated(headings: Sequence[str], expected: Collection[str]) -> Unit | None:
    """Return the unit that the headings state.

    A word that may as well be a symbol, as in "travel s", counts only for an `expected` kind.
    """
    texts = [_PRESSURE_MARK.sub(r"\1\2", normal(each)).lstrip("# ") for each in headings]
    whole = " ".join(texts)
    # After a symbol, "(t)" is the time; after a load's name it may be tonnes.
    if "force" in expected and re.search(r"(?i:load|force|weight).*[\s\[(_,]t[\])]?$", whole):
        return named("t")
    marked = [
        unit for text in texts for x in _BRACKETS.findall(text) if (unit := _marked("".join(x)))
    ]
    names = [name for text in texts if (name := _BRACKETS.sub(" ", text).strip(" /"))]
    if len(texts) > 1 and texts[-1] in names and not _is_name(texts[-1]):
        # A last row that is not known as one of units may be one of names, under a title.
        last = _marked(texts[-1])
        marked += [last] if last and (last.kind in expected or "time" in expected) else []
    unmarked = [unit for name in names if (unit := _unmarked(name, expected))][-1:]
    found = [unit for unit in marked if unit.kind not in ("unknown", "other")]
    found = found or [unit for unit in unmarked if unit.kind in expected] or marked or unmarked
    unit = max(
        reversed(found), key=lambda x: (x.kind in expected, x.kind != "unknown"), default=None
    )
    is_scaled = _SCALED.search(whole) and (unit is None or unit.kind != "unknown")
    if is_scaled or any(
        unit and x.kind == unit.kind != "unknown" and not x.is_like(unit) for x in found
    ):
        return Unit(whole, "unknown")
    if unit is None:
        return None
    # Where the whole heading is in one case, a prefix's case tells nothing.
    if unit.name.startswith(("MN", "MJ", "MW")) and whole.isupper() and _LOAD.search(whole):
        return Unit(whole, "unknown")
    return named("N·m") if unit.name == "nm" and re.search("(?i)torque|moment", whole) else unit


def _spaced(text: str) -> str:
    """Part the words of "TimeMs" and "angle°"."""
    return re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=^t)(?=[MU]s)|(?<=\w)(?=°)", " ", text)


def _is_name(text: str) -> bool:
    is_named = is_time([text]) or is_position([text]) or _LOAD.search(text)
    return bool(is_named) and named(text).kind == "unknown"


def _marked(text: str) -> Unit | None:
    """Return the unit in a place meant for one, such as brackets; None for a remark."""
    text = re.sub(r"^in (?!lb|oz|(?i:hg|h2o|w\.?[cg]))", "", text.strip())
    if (unit := named(text)).kind != "unknown" and text != "t":
        return unit
    # A remark may follow, as in "deg from TDC".
    words = re.split(r"[,;]? ", text)
    is_unit = [bool(_UNSIZED.search(x)) or named(x).kind != "unknown" for x in words]
    for cut in range(len(words) - 1, 0, -1):
        first, rest = named(" ".join(words[:cut])), " ".join(words[cut:])
        if first.kind == "length" and re.fullmatch(r"(?i)of (mercury|water|head|oil)", rest):
            return unit  # a pressure, as the height of a liquid
        if first.kind != "unknown" and _REMARK.fullmatch(rest) and not re.match(r"x? ?\d", rest):
            return first
    is_prose = len(words) > 1 and not any(is_unit) and all(map(str.isalpha, words))
    is_remark = _REMARK.fullmatch(text) and not _UNSIZED.fullmatch(text)
    return None if is_prose or is_remark else unit


def _unmarked(name: str, expected: Collection[str]) -> Unit | None:
    """Return the unit among a name's words, as in "angle_deg", "t, ms" or "x in cm"."""
    name = _spaced(name)
    # A condition, as in "torque at 3000 rpm", has a unit of its own.
    name = " ".join(re.sub(r"(?i)(\bat|@) ?\d[\d.,]* ?\S*|\d{3,} rpm", " ", name).split())
    if _PRESSURE.match(name):
        expected = [*expected, "pressure"]
    starts = [0, *(gap.end() for gap in re.finditer(r"[\s_,./:-]+", name))]
    tails = [(name[:i], name[i:]) for i in starts if not re.match("in (?!lb|oz)", name[i:])]
    inner = [(name[: x.start()], x[0]) for x in re.finditer(r"[^\W\d_]{2,}(?=[\s_]+\w)", name)]
    for before, text in tails + [x for x in inner if x[1].lower() not in ("in", "second", "bar")]:
        if len(text) == 1 and not before and text not in "°%":
            continue
        if _UNSIZED.fullmatch(text):
            return Unit(text, "unknown")
        # A name's first word is a unit only by itself: "t/s" is not tonnes a second.
        if not before and re.match(r"\w\b.|\w_", text):
            continue
        unit = named(text)
        if unit.kind == "unknown" or (unit.kind == "other" and re.match(r"\w[\s_]", text)):
            continue
        if re.search(rf"(?<![\w.])({_FACTOR}) ?$", before) and not _LABEL.search(before):
            return Unit(name, "unknown")
        is_announced = re.search(r"(/|,|\bin) ?$", before) and text != "min"
        if unit.kind in expected or is_announced or text == "m" or not _DOUBTFUL.fullmatch(text):
            return unit
    # What follows "/" or "in" is meant as a unit, unless it is as in "dx/dt" or "force in rod".
    sign = r"( /|/(?=\d)|\bin (?=\w+s$|\d))\s*(.+)"
    if "time" in expected:
        sign = r"(/|,|\bin )\s*(.+)"
    if after := re.search(sign, name):
        return _marked(after[2])
    scaled = re.search(rf"[\s_](({_FACTOR})([^\W\d_]+))$", name)
    return Unit(scaled[1], "unknown") if scaled and named(scaled[4]).kind in expected else None
