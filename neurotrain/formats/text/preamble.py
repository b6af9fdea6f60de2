"""Facts that a header states in words: the sampling rate, the unit, and lines that each describe a channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from neurotrain.formats.labels import is_unit, standard_unit, time_unit_seconds
from neurotrain.formats.text.dialect import BLANKS, Dialect

NUMBER = r"(?:\d\d?[ '\xa0\u202f]\d{3}(?!\d)|\d+)(?:[.,]\d+){0,2}(?:e[+-]?\d+)?"
_IS = r"""[\s:="']+"""
_SAMPLING = (
    r"sampl(?:e|es|ing)[ _-]?(?:rate|freq\w*)|\b(?:f_?s|s_?rate|s_?freq|f_?samp\w*|analog_?rate|preciserate)\b"
    r"|(?:frecuencia|tasa) de muestreo|abtast(?:rate|frequenz)|fr.quence d'.chantillonnage|frequenza di campionamento"
    r"|(?:frequ.ncia|taxa) de amostragem|samples per second"
)
_BARE = r"(?:^|\t)[\W_]*(?:(?:data|acquisition|measurement|emg)[ _])?(?:frequency|freq|rate|frecuencia|frequenz|hz)"
_RATE_PATTERNS = [
    rf"(?:{key})(?:[ _]?(?:[(\[]|in )?(?P<before>k?)hz[)\]]?)?{_IS}(?P<value>{NUMBER})\s*(?P<after>k(?=hz|s))?"
    for key in (_SAMPLING, _BARE)
]
_RATE_PATTERNS += [
    rf"(?P<before>)(?:(?:sampled|recorded|acquired|digiti[sz]ed) at|@) ?(?P<value>{NUMBER}) ?(?P<after>k?)hz",
    rf"(?P<before>)(?<![\d.,])(?P<value>{NUMBER})\s*(?P<after>k?)(?:sps\b|samples? ?(?:per |/)s(?:ec|econd)?\b)",
    rf"^[\W_]*(?P<before>)(?P<value>{NUMBER}) ?(?P<after>k?)hz\W*$",
]
_INTERVALS = [
    rf"(?:^\W*(?:interval|dt|time step|time increment)|sampl\w+[ _](?:interval|period))"
    rf"(?: ?[(\[](?P<before>\w+)[)\]])?{_IS}(?P<value>{NUMBER})\s*(?P<after>[^\W\d]*)",
    rf"(?P<before>)(?<![\d.,])(?P<value>{NUMBER}) ?(?P<after>[^\W\d]+) ?(?:/|per )sample",
]
_NOT_SAMPLING = re.compile(r"filter|notch|cut-?off|pass\b|mains|stimul|video|camera", re.I)
_UNIT = (
    r"(?<!domain )(?<!time )(?<![_a-z])(?:y[_ ])?(?:units?|unidad(?:es)?|einheit)(?:_label)?"
    r"""["']?[:=\t][\s:="']*([^\s,;"']+)"""
)
_COUNT = (
    rf"(?:number of (?:data )?(?:points|samples)|nb_of_samples|(?:^|\t)\W*(?:sample )?count){_IS}(\d{{1,12}})\b"
    r"|\b(\d{1,12}) values"
)
DESCRIPTION = re.compile(r"\W*(?:(?:label|channel|ch|signal|canal|kanal) ?\d*\s*[:=]\s*|(?=digitals))(.+)", re.I)


@dataclass(frozen=True)
class Description:
    """What a header says of one channel."""

    name: str
    unit: str = ""
    rate: float | None = None
    count: int | None = None


def header_number(text: str, dialect: Dialect) -> float:
    """A number in a header, which may use another decimal mark than the rows."""
    for reading in (Dialect(dialect.separator, dialect.decimal), Dialect(dialect.separator, dialect.other_mark)):
        if reading.classify(text) == "n":
            return reading.number(text)
    return 0.0


def is_unit_row(row: Sequence[str]) -> bool:
    """Whether a row holds only units, and marks such as `-` for none."""
    cells = [cell.strip("[]() ") for cell in row if cell]
    units = [cell for cell in cells if standard_unit(cell)[0]]
    return bool(cells) and all(is_unit(cell) or time_unit_seconds(cell) or cell.lower() == "hz" for cell in units)


def statements(lines: Sequence[str], dialect: Dialect) -> list[str]:
    """The header's lines with tabs between cells. A row of keys above a row of values becomes a line for each key."""
    rows = []
    for line in lines:
        if dialect.separator == ",":
            line = re.sub(r"(?i)(?<![\d.,])(\d\d?),(\d{3} ?hz)", r"\1\2", line)
        rows.append([line.strip()] if dialect.separator == BLANKS else dialect.split(line))
    found = ["\t".join(row).strip()[:2000] for row in rows]
    for keys, values in pairwise(row for row in rows if not is_unit_row(row)):
        kinds = ["".join(map(dialect.classify, row)).rstrip("-") for row in (keys, values)]
        if len(kinds[0]) > 1 and set(kinds[0]) == {"t"} and "n" in kinds[1] and len(kinds[1]) <= len(kinds[0]):
            found += [f"{key}\t{value}" for key, value in zip(keys, values, strict=False)]
    return found


def stated_rates(lines: Sequence[str], dialect: Dialect) -> list[float]:
    """The different rates that the plainest kind of statement among these lines gives."""
    for number, pattern in enumerate([*_RATE_PATTERNS[:1], *_INTERVALS, *_RATE_PATTERNS[1:]]):
        rates = []
        for line in lines:
            for match in re.finditer(pattern, line, re.I):
                if _NOT_SAMPLING.search(line[max(0, match.start() - 12) : match.end()] if number < 3 else line[:30]):
                    continue
                value, unit = header_number(match["value"], dialect), match["before"] or match["after"] or ""
                if pattern not in _INTERVALS:
                    rates.append(value * (1000 if unit else 1))
                elif value and (seconds := time_unit_seconds(unit)):
                    rates.append(float(f"{1 / (value * seconds):.9g}"))
        if any(rates):
            return list(dict.fromkeys(rate for rate in rates if rate))
    return []


def names_the_rate(name: str) -> bool:
    """Whether a column with this name repeats the sampling rate on every row."""
    return re.fullmatch(rf"(?:{_SAMPLING})(?:\W*_?hz\W*)?", name, re.I) is not None


def stated_unit(lines: Sequence[str]) -> str:
    """The unit of the signals, if the lines give exactly one."""
    patterns = (_UNIT, r"\b(?:values|data|signals?|amplitudes?|emg)(?: are| is)? in (\w+)")
    units = {unit for line in lines for pattern in patterns for unit in re.findall(pattern, line, re.I)}
    units = {unit.strip("[]().") for unit in units if is_unit(unit.strip("[]()."))}
    units.discard("count")  # The next key in a row of keys.
    return units.pop() if len(units) == 1 else ""


def stated_count(lines: Sequence[str]) -> int | None:
    """The number of samples that the lines promise."""
    matches = (re.search(_COUNT, line, re.I) for line in lines)
    return next((int(match[1] or match[2]) for match in matches if match), None)


def descriptions(lines: Sequence[str], dialect: Dialect) -> list[Description]:
    """The channels that have a line, or a pair of lines, to themselves."""
    found = []
    for index, line in enumerate(lines):
        if listed := re.fullmatch(r"(\d{1,4}) channels?", line, re.I):  # Then a name line and a unit line for each.
            pairs = lines[index + 1 : index + 1 + 2 * int(listed[1])]
            if len(pairs) == 2 * int(listed[1]) and any(map(is_unit, pairs[1::2])):
                return [Description(name, unit) for name, unit in zip(pairs[::2], pairs[1::2], strict=True)]
        if match := DESCRIPTION.fullmatch(line):
            quoted = re.match(r"""['"](.*?)['"]""", match[1])
            name = quoted[1] if quoted else re.split(rf"(?i)[\t,;]|\s(?:{_SAMPLING}|units?:)", match[1])[0]
            unit, rates = re.search(_UNIT, line, re.I), stated_rates([line], dialect)
            rate = rates[-1] if rates else None
            found.append(Description(name.strip(), unit[1].rstrip(".") if unit else "", rate, stated_count([line])))
    return found
