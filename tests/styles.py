"""A model file's tables, written as different people would write them."""

import json
import random


class Stylist:
    """Each seed has its own habits, and chooses anew for each table, list and number."""

    def __init__(self, seed):
        self.random, self.notes = random.Random(seed), 0
        self.chatty = self.random.choice([0, 0.2, 0.6])
        self.indent = self.random.choice(["", "", "  ", "\t"])
        self.equals = self.random.choice([" = ", "=", "  =  "])

    def content(self, tables):
        text = "\n".join(self.body(tables, ())) + self.random.choice(["\n", "", "\n\n# end\n"])
        ends = self.random.choice([["\n"], ["\n"], ["\r\n"], ["\n", "\r\n"]])
        *lines, last = text.split("\n")
        text = "".join(line + self.random.choice(ends) for line in lines) + last
        return text.encode(self.random.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]))

    def note(self):
        self.notes += 1
        return f" # note {self.notes}: 20°, [x] = 'y'" * (self.random.random() < self.chatty)

    def body(self, table, path):
        headed = {k: x for k, x in table.items() if self.is_headed(x, len(path))}
        for key, value in table.items():
            if key not in headed:
                yield from self.entries([key], value, self.indent * bool(path))
        for key, value in headed.items():
            heading = ".".join(map(self.key, (*path, key)))
            for each in value if isinstance(value, list) else [value]:
                yield from [""] * self.random.randrange(3)
                yield from filter(None, [self.note().strip()])
                yield (
                    f"[[{heading}]]" if isinstance(value, list) else f"[{heading}]"
                ) + self.note()
                yield from self.body(each, (*path, key))

    def is_headed(self, value, depth):
        is_listed = isinstance(value, list) and value and isinstance(value[0], dict)
        return (is_listed or isinstance(value, dict)) and self.random.random() < 0.8 - 0.2 * depth

    def entries(self, keys, value, indent):
        if isinstance(value, dict) and value and self.random.random() < 0.5:
            for key, inner in value.items():
                yield from self.entries([*keys, key], inner, indent)
        else:
            key = ".".join(map(self.key, keys))
            yield f"{indent}{key}{self.equals}{self.value(value, True)}{self.note()}"

    def key(self, name):
        return name if name.isidentifier() and self.random.random() < 0.9 else json.dumps(name)

    def value(self, value, may_wrap=False):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{self.key(k)}={self.value(x)}" for k, x in value.items()) + "}"
        if isinstance(value, list):
            items = [self.value(x) for x in value]
            if may_wrap and self.random.random() < 0.4:
                return "[\n" + "".join(f"  {x},{self.note()}\n" for x in items) + "]"
            return "[" + self.random.choice([", ", ","]).join(items) + "]"
        if isinstance(value, float):
            padded = repr(value) + "0" * ("e" not in repr(value))
            return self.random.choice([repr(value), padded, f"{value:.17e}"])
        if isinstance(value, str) and self.random.random() < 0.3:
            return f"'{value}'"
        return json.dumps(value, ensure_ascii=False)
