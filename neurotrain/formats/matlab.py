"""MATLAB files: OT BioLab's export, and plain matrices or vectors, also inside structs and cells."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neurotrain.errors import InputError
from neurotrain.formats.binary import MAX_CHANNELS, MAX_LOADED_BYTES, check_size, cut_short
from neurotrain.formats.columns import Column, assemble
from neurotrain.formats.labels import is_time_name, split_unit, time_unit_seconds
from neurotrain.formats.model import SIMULATED, Options, Recording
from neurotrain.i18n import _

MAX_DEPTH = 16
MAX_VARIABLES = 20_000
_RATE = r"(emg_?)?(f_?s|sr|s_?rate|s_?freq|f_?samp\w*|samp(le|ling)?_?(rate|freq\w*)|rate|freq(uency)?)(_?(hz|emg))?"
_NAMES = r"descriptions?|labels?|(ch|chan|channel)_?(names?|labels?)|names|channels"
_SIGNAL = r"data|emg|signals?|sig|raw|raw_?emg|emg_?data|samples"
_MATRIX, _COMPRESSED = 14, 15
_CONTAINERS, _SPARSE, _FUNCTION, _OPAQUE = (1, 2, 3), 5, 16, 17
_ELEMENT_KINDS = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, _MATRIX, 16, 17, 18)


def read_mat(path: Path, options: Options) -> Recording:
    """Read a file of MATLAB's version 4 to 7."""
    check_size(path.stat().st_size)
    variables, whole = _load(path.read_bytes())
    numeric = {name: value for name, value in variables.items() if value.dtype.kind in "iuf" and value.size}
    arrays = {name: value for name, value in numeric.items() if value.size > 1 and value.ndim <= 2}
    times = {name: value for name, value in arrays.items() if value.ndim == 1 and is_time_name(_last(name))}
    chosen = _choose({name: value for name, value in arrays.items() if name not in times}, options, whole)
    scope = chosen[0].rpartition(".")[0]

    def beside(pattern: str) -> list[NDArray[Any]]:
        """The variables with such a name; those in the signal's own struct, if there are any."""
        found = [name for name in variables if re.fullmatch(pattern, _last(name), re.IGNORECASE)]
        return [variables[name] for name in [n for n in found if n.rpartition(".")[0] == scope] or found]

    def texts(pattern: str) -> list[list[str]]:
        return [[str(text) for text in value.flat] for value in beside(pattern) if value.dtype.kind == "U"]

    columns: list[Column] = []
    for name in chosen:
        matrix = arrays[name].reshape(len(arrays[name]), -1)
        labels = next((row for row in texts(_NAMES) if len(row) in matrix.shape and len(chosen) == 1), [])
        timed = [len(time) for time in times.values() if len(time) in matrix.shape]
        length = timed[0] if timed else matrix.size // len(labels) if labels else max(matrix.shape)
        matrix = matrix if len(matrix) == length else matrix.T
        if len(columns) + matrix.shape[1] > MAX_CHANNELS:
            raise InputError(_("It has more than {count} channels.").format(count=MAX_CHANNELS))
        if len(labels) != matrix.shape[1]:
            labels = [_last(name)] if matrix.shape[1] == 1 else [""] * matrix.shape[1]
        columns += [Column(matrix[:, n], *_name_and_unit(label)) for n, label in enumerate(labels)]
    for units in texts("units?")[:1]:
        for column, unit in zip(columns, units * len(columns) if len(units) == 1 else units, strict=False):
            column.unit = column.unit or unit.strip()
    for name, time in times.items():
        if len(time) == len(columns[0].values):
            unit = "s" if name == "Time" and "SamplingFrequency" in variables else split_unit(_last(name))[1]
            columns.insert(0, Column(time.astype(float), "time", unit))
            break

    rates = [float(value.flat[0]) for value in beside(_RATE) if value.dtype.kind in "iuf" and value.size == 1]
    for interval, units in zip(beside("isi"), texts("isi_units"), strict=False):  # As AcqKnowledge exports it.
        if interval.dtype.kind in "iuf" and interval.size == 1 and interval > 0 and units:
            rates.append(1 / (float(interval) * (time_unit_seconds(units[0]) or np.inf)))
    try:
        recording = assemble(columns, list(dict.fromkeys(rate for rate in rates if 0 < rate < np.inf)), options.rate)
    except InputError as error:
        raise error if whole else type(error)(_("It was cut short.") + f" {error}") from None
    notes = [*recording.notes, *([] if whole else [cut_short(recording.duration)])]
    others = [name for name, value in arrays.items() if name not in (*chosen, *times) and value.size > 100]
    if others and not options.variable:
        message = _("{chosen} was read. Choose another with --variable: {names}.")
        notes.append(message.format(chosen=", ".join(chosen[:12]), names=", ".join(others[:12])))
    return replace(recording, notes=tuple(notes), format="MATLAB", simulated=[SIMULATED] in texts("OTBFile"))


def _last(name: str) -> str:
    return name.rpartition(".")[2]


def _name_and_unit(label: str) -> tuple[str, str]:
    """OT BioLab ends every label with its unit in square brackets, whatever that is."""
    match = re.fullmatch(r"(.*)\[([^\[\]]*)\]", label.strip())
    return (match[1].strip(), match[2].strip()) if match and not match[2].isdecimal() else split_unit(label)


def _choose(arrays: dict[str, NDArray[Any]], options: Options, whole: bool) -> list[str]:
    """The variable that holds the signals, or the vectors that each hold one."""
    names = ", ".join(list(arrays)[:20])
    if options.variable:
        wanted = options.variable
        if not (found := [wanted] if wanted in arrays else [name for name in arrays if _last(name) == wanted]):
            raise InputError(_("It has no {name}. It holds: {names}.").format(name=wanted, names=names))
        return found[:1]
    if not arrays:
        raise InputError(
            _("It holds no matrix of samples.")
            if whole
            else _("It was cut short, and no samples can be saved from it.")
        )
    longest = max(max(value.shape) for value in arrays.values())
    long = [name for name, value in arrays.items() if max(value.shape) >= longest / 20]
    for pattern in (r"emg|raw_?emg|emg_?data", _SIGNAL):
        named = [name for name in long if re.fullmatch(pattern, _last(name), re.IGNORECASE)]
        if len(named) == 1:
            return named
    if len(long) == 1 or all(arrays[name].shape == (longest,) for name in long):
        return long
    raise InputError(_("It holds several matrices. Choose one with --variable: {names}.").format(names=names))


def _load(content: bytes) -> tuple[dict[str, NDArray[Any]], bool]:
    """Every array by its dotted name, and whether the file was whole."""
    if content.startswith(b"MATLAB 7.3") or content[124:128] == b"\0\2IM":
        raise InputError(_("It is in MATLAB's version 7.3 format. Save it again with save(name, '-v7')."))
    if not content.startswith(b"MATLAB"):
        return _variables(content), True
    order, whole, cut = "<" if content[126:128] == b"IM" else ">", [content[:128]], None
    budget = [MAX_VARIABLES]
    for element, missing in _elements(content, order):
        if missing:
            cut = element + b"\xff" * missing
        else:
            _check_elements(element, order, 0, budget)
            whole.append(element)
    variables = _variables(b"".join(whole))
    if cut:
        # The lost bytes were filled so as to read as NaN, which shows where the values of a float matrix end.
        with suppress(InputError):
            _check_elements(cut, order, 0, budget)
            last = _variables(content[:128] + cut)
            variables |= {name: value for name, value in last.items() if value.dtype.kind == "f"}
    return variables, cut is None


def _variables(content: bytes) -> dict[str, NDArray[Any]]:
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings(action="ignore"):
            loaded = loadmat(io.BytesIO(content), squeeze_me=True)
    except Exception as error:  # scipy raises a dozen kinds for a damaged file.
        raise _damaged(error) from error
    named = ((name, value) for name, value in loaded.items() if not name.startswith("__"))
    return dict(found for name, value in named for found in _flattened(name, np.asarray(value)))


def _damaged(reason: object) -> InputError:
    return InputError(_("It is damaged: {reason}.").format(reason=reason))


def _flattened(name: str, value: NDArray[Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    if value.dtype.names:
        for number, item in enumerate(value.flat, 1):
            for field in value.dtype.names:
                yield from _flattened(f"{name}{f'({number})' * (value.size > 1)}.{field}", np.asarray(item[field]))
    elif value.dtype.kind != "O":
        yield name, value
    elif value.size and all(isinstance(item, str) or getattr(item, "size", 1) == 0 for item in value.flat):
        yield name, np.array([item if isinstance(item, str) else "" for item in value.flat])
    else:
        for number, item in enumerate(value.flat, 1):
            if isinstance(item, np.ndarray | int | float):
                yield from _flattened(name + f"{{{number}}}" * (value.size > 1), np.asarray(item))


def _elements(content: bytes, order: str) -> Iterator[tuple[bytes, int]]:
    """Each variable, uncompressed, with the number of its bytes that the file lacks."""
    position, total, limit = 128, 0, min(MAX_LOADED_BYTES, (256 << 20) + 200 * len(content))
    while position < len(content):
        element, size = content[position : position + 8], 0
        if len(element) == 8:
            kind, size = struct.unpack(order + "II", element)
            element = content[position : (position := position + 8 + size)]
            try:
                if kind == _COMPRESSED and len(tag := zlib.decompressobj().decompress(element[8:4096], 8)) == 8:
                    check_size(total + (size := struct.unpack(order + "II", tag)[1]), limit)
                    element = zlib.decompressobj().decompress(element[8:], 8 + size)
            except zlib.error as error:
                raise _damaged(error) from error
        if len(element) < 8 + size:
            kept = len(element) // 8 * 8
            yield (element[:kept], 8 + size - kept) if total + size <= limit else (b"", 8)
            return
        total += size
        yield element, 0


def _children(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each element in a row of them."""
    position = 0
    while position < len(content):
        kind, size = struct.unpack_from(order + "II", content, position) if position + 8 <= len(content) else (0, 0)
        if kind >> 16:  # A small element has its size and its value in its tag.
            kind, size, start, position = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start, position = position + 8, position + 8 + size + -size % 8
        if kind not in _ELEMENT_KINDS or start + size > min(len(content), position):
            raise _damaged(_("a variable is malformed"))
        yield kind, content[start : start + size]


def _check_elements(content: bytes | memoryview, order: str, depth: int, budget: list[int]) -> None:
    """Walk nested arrays before scipy does: it follows any depth, and a wrong size or type crashes the process."""
    for kind, body in _children(memoryview(content), order):
        if kind != _MATRIX or not len(body):
            continue
        budget[0] -= 1
        if depth >= MAX_DEPTH or budget[0] < 0:
            message = _("It nests deeper than {depth} levels or has more than {count} variables.")
            raise InputError(message.format(depth=MAX_DEPTH, count=MAX_VARIABLES))
        if not _is_sound(list(islice(_children(body, order), 8)), order, len(body)):
            raise _damaged(_("a variable is malformed"))
        _check_elements(body, order, depth + 1, budget)


def _is_sound(parts: list[tuple[int, memoryview]], order: str, size: int) -> bool:
    """Whether an array's first parts are those that its flags promise: a shape, a name, and then its values."""
    if len(parts) < 3 or len(parts[0][1]) != 8:
        return False
    (flags,) = struct.unpack_from(order + "I", parts[0][1])
    form, is_complex, shape = flags & 0xFF, bool(flags & 0x800), parts[1][1]
    if form in (_FUNCTION, _OPAQUE):
        return True
    items = np.prod(np.frombuffer(shape[: len(shape) // 4 * 4], order + "i4"), dtype=float)
    if len(shape) < 8 or not (0 <= items <= size + 1e6 or form == _SPARSE):
        return False
    expected = 4 + is_complex + 2 * (form == _SPARSE)
    return form in _CONTAINERS or (len(parts) == expected and all(kind != _MATRIX for kind, _body in parts))
