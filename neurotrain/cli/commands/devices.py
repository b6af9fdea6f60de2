"""`neurotrain devices`."""

from typing import Annotated, Any

import typer

from neurotrain.cli.common import JsonOption, print_json

app = typer.Typer()

_SOURCES = {
    "sim": ("sim", "A simulated patient"),
    "keys": ("keys", "The keyboard or mouse stands in for two muscles"),
    "file": ("file:PATH", "Replays a recording"),
    "serial": ("serial:PORT", "Arduino, MyoWare, SpikerBox, Chords, BITalino, Olimex, UVa-NTS class"),
    "novecento": ("novecento://HOST:PORT", "Novecento+ amplifier"),
    "otconnector": ("otconnector://HOST:PORT", "Signal served by OT BioLab"),
    "lsl": ("lsl:NAME", "A Lab Streaming Layer stream"),
    "brainflow": ("brainflow:BOARD", "A board that BrainFlow drives"),
    "whisper": ("whisper", "Test signals for the equipment check"),
}
_EXTRAS = {"lsl": "pylsl", "brainflow": "brainflow"}
_LISTEN_S = 1.0
_CHANNELS_SHOWN = 16


@app.command()
def devices(
    source: Annotated[
        str | None, typer.Option(metavar="S", help="Connect to this source for a second and describe it.")
    ] = None,
    lsl: Annotated[bool, typer.Option("--lsl", help="Also ask the local network for LSL streams.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List the kinds of source and the serial ports. Nothing is opened or contacted unless you ask."""
    content = _list(lsl) if source is None else _describe(source)
    if as_json:
        print_json(content)
    elif source is None:
        _print_list(content)
    else:
        _print_description(content)


def _list(lsl: bool) -> dict[str, Any]:
    from importlib.metadata import entry_points
    from importlib.util import find_spec

    from neurotrain.devices.address import Address
    from neurotrain.devices.serial_boards.ports import find_ports

    installed = entry_points(group="neurotrain.devices").names
    sources = []
    for scheme in [*(known for known in _SOURCES if known in installed), *sorted(installed - set(_SOURCES))]:
        form, description = _SOURCES.get(scheme, (scheme, "From another package"))
        missing = scheme in _EXTRAS and find_spec(_EXTRAS[scheme]) is None
        install = f'pip install ".[{scheme}]"' if missing else None
        sources.append({"source": form, "description": description, "install": install})
    ports = [{"source": f"serial:{port.device}", "description": port.name} for port in find_ports()]
    content = {"sources": sources, "ports": ports}
    if lsl:
        from neurotrain.devices.lsl import find_streams

        content["streams"] = [
            {
                "source": str(Address("lsl", stream.name())),
                "description": f"{stream.type()}, {stream.channel_count()} channels at {stream.nominal_srate():g} Hz",
            }
            for stream in find_streams()
        ]
    return content


def _print_list(content: dict[str, Any]) -> None:
    titles = {"sources": "Sources", "ports": "Serial ports", "streams": "LSL streams"}
    width = max(len(row["source"]) for rows in content.values() for row in rows)
    for key, rows in content.items():
        print(titles[key])
        for row in rows:
            install = f" (needs: {row['install']})" if row.get("install") else ""
            print(_printable(f"  {row['source']:<{width}}  {row['description']}{install}"))
        print("" if rows else "  None found.\n")
    print("Try one with: neurotrain devices --source S")


def _describe(source: str) -> dict[str, Any]:
    import time
    from contextlib import closing

    from neurotrain.devices.address import make_device
    from neurotrain.devices.base import Block, Gap
    from neurotrain.devices.serial_boards import recognised_source
    from neurotrain.errors import DeviceError

    with closing(make_device(source)) as device:
        info = device.open()
        samples = gaps = 0
        deadline = time.perf_counter() + _LISTEN_S
        while time.perf_counter() < deadline:
            for reading in device.read():
                samples += len(reading.counts[0]) if isinstance(reading, Block) else 0
                gaps += isinstance(reading, Gap)
        if not samples:
            raise DeviceError(f"{info.name} opened but sent no signal.")
        return {
            "source": recognised_source(device) or source,
            "name": info.name,
            "simulated": info.simulated,
            "battery_percent": device.battery_percent,
            "band_hz": info.band_hz,
            "gaps": gaps,
            "notes": list(info.notes),
            "channels": [
                {"name": channel.name, "kind": channel.kind, "unit": channel.unit, "rate": group.rate}
                for group in info.groups
                for channel in group.channels
            ],
        }


def _print_description(content: dict[str, Any]) -> None:
    channels = content["channels"]
    lines = [content["name"] + (" (simulated)" if content["simulated"] else ""), f"Source: {content['source']}"]
    if content["battery_percent"] is not None:
        lines.append(f"Battery: {content['battery_percent']}%")
    lines += [f"Gaps while listening: {content['gaps']}", f"Channels: {len(channels)}"]
    lines += [f"  {c['name']:<16} {c['kind']:<12} {c['unit']:<7} {c['rate']:g} Hz" for c in channels[:_CHANNELS_SHOWN]]
    if len(channels) > _CHANNELS_SHOWN:
        lines.append(f"  and {len(channels) - _CHANNELS_SHOWN} more; --json lists them all")
    for line in [*lines, *content["notes"]]:
        print(_printable(line))


def _printable(text: str) -> str:
    """Names come from devices, so keep them from steering the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
