"""Between a file's bytes and its tables: editors' habits, limits, and a layout that diffs well."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from assur._errors import ModelError
from assur._files.text import decoded

MAX_DEPTH = 16
LINE_END = r"\r+\n|\r|\n"
_WIDTH = 100
_QUOTED = re.compile(
    r'#[^\n]*|"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|\'\'\'(?:[^\']|\'(?!\'\'))*+\'{0,5}'
    r'|"(?:[^"\\\n]|\\.)*+"?|\'[^\'\n]*+\'?',
    re.S,
)
_HINTS = {
    "[“”‘’„«»]": 'Write straight quotes, as in "A".',
    r"=\s*[-+]?\d+,\d": "Write a decimal point, not a comma.",
    r"[=\[,]\s*[-+]?\.\d|\d\.(?!\d)": "Write a digit on each side of a decimal point, as in 0.5.",
    "[\xa0\u2000-\u200b\u202f\u2212\u2013]": "Retype its spaces and minus signs as plain ones.",
    r'=[^"\'#{]*[^\W\d_eE]': 'Put names and units in quotes, as in "A" or "90 deg".',
}


def text_in(content: bytes, name: str) -> str:
    """Return a file's text as TOML wants it, whichever editor saved it."""
    return re.sub(LINE_END, "\n", as_typed(content, name))


def as_typed(content: bytes, name: str = "") -> str:
    """Return a file's text with its own line ends."""
    return decoded(Path(name), content, None).lstrip("\ufeff").rstrip("\x1a\0")


def tables_in(text: str) -> dict[str, Any]:
    _require_shallow(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ModelError(_explained(text, str(error))) from None
    except ValueError:
        raise ModelError("a number has thousands of digits; shorten it.") from None


def _require_shallow(text: str) -> None:
    """The parser's stack grows with brackets, and its time with the square of a dotted key."""
    bare = _QUOTED.sub("x", text)
    depth = deepest = 0
    for bracket in re.findall(r"[\[\]{}]", bare):
        depth = depth + 1 if bracket in "[{" else max(0, depth - 1)
        deepest = max(deepest, depth)
    if deepest > MAX_DEPTH or re.search(rf"(?:\.[\w \t-]++){{{MAX_DEPTH}}}", bare):
        raise ModelError(f"it is nested over the limit of {MAX_DEPTH} levels; check its brackets.")


def comments_in(text: str) -> list[str]:
    return [x.strip() for x in _QUOTED.findall(text) if x.startswith("#")]


def _explained(text: str, message: str) -> str:
    if not (found := re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", message, re.S)):
        return f"it is not TOML: {message}. Close its last quote or bracket."
    lines = text.split("\n")[: int(found[2])]
    line = lines[-1][:200]
    headings = [x[0].strip() for each in lines if (x := re.match(r"\s*\[+[^\W\d][^\]]*\]+", each))]
    hint = next((x for pattern, x in _HINTS.items() if re.search(pattern, line)), "")
    hint = "Give each key and table once." if re.search("overwrite|twice", message) else hint
    return (
        f"{headings[-1] if headings else 'the top table'}, line {found[2]}: {line.strip()[:80]!r} "
        f"is not TOML ({found[1]}). {hint or 'Check its commas, quotes and brackets.'}"
    )


def text_of(tables: dict[str, Any]) -> str:
    return "\n".join(_lines(tables, ())) + "\n"


def _lines(table: dict[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    headed: dict[str, Any] = {}
    for key, value in table.items():
        # Tables keep their order, so all that follow one with a heading have one too.
        if has_heading((*path, key), value) or (headed and isinstance(value, dict)):
            headed[key] = value
    for key, value in table.items():
        if key not in headed:
            yield f"{key_text(key)} = {value_text(value, key_text(key))}"
    for key, value in headed.items():
        yield from headed_lines((*path, key), value)


def headed_lines(path: tuple[str, ...], value: Any) -> Iterator[str]:
    """Yield a table, or a list of them, under headings. Any other value is under its table's."""
    if not isinstance(value, dict) and not has_heading(path, value):
        path, value = path[:-1], {path[-1]: value}
    heading = ".".join(map(key_text, path))
    for each in value if isinstance(value, list) else [value]:
        if isinstance(value, list):
            yield from ("", f"[[{heading}]]")
        elif not each or not all(has_heading((*path, k), x) for k, x in each.items()):
            yield from ("", f"[{heading}]")
        yield from _lines(each, path)


def has_heading(path: tuple[str, ...], value: Any) -> bool:
    if isinstance(value, list):
        return path in (("groups",), ("loads",))
    if not isinstance(value, dict):
        return False
    if len(path) == 1 or path[:-1] in (("links",), ("motions",), ("sketch", "links")):
        return True
    return path == ("sketch", "links") or len(path[-1]) + len(inline_text(value)) > _WIDTH - 3


def value_text(value: Any, key: str = "") -> str:
    """Return a value on one line; a list that is too long for that, beside its key, on several."""
    line = inline_text(value)
    width = len(f"{key} = {line}")
    if width <= _WIDTH or not isinstance(value, list):
        return line
    # A fixed number to a line, so that changing one value changes one line.
    count = 1 if isinstance(value[0], list | dict) else 4 if width > 12 * len(value) else 10
    rows = (value[start : start + count] for start in range(0, len(value), count))
    lines = ("    " + " ".join(f"{inline_text(x)}," for x in row) for row in rows)
    return "\n".join(["[", *lines, "]"])


def inline_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text if text == "-0.0" else text.removesuffix(".0")
    if isinstance(value, list):
        return f"[{', '.join(map(inline_text, value))}]"
    if isinstance(value, dict):
        items = ", ".join(f"{key_text(k)} = {inline_text(x)}" for k, x in value.items())
        return f"{{ {items} }}" if items else "{}"
    import tomlkit

    return str(tomlkit.item(value).as_string())


def key_text(name: str) -> str:
    import tomlkit

    return tomlkit.key(name).as_string()
