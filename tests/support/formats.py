"""Small recordings written as other programs write them."""

import io
import tarfile

import numpy as np

from neurotrain import read_recording

ROWS = 120
A, B = np.random.default_rng(7).normal(0, 0.2, (2, ROWS)).round(4)


def rows(pattern, count=ROWS, rate=1000):
    """Lines from a pattern that may use the row number `n`, the time `t` or `ms`, and the values `a` and `b`."""
    return "".join(pattern.format(n=n, t=n / rate, ms=1000 * n / rate, a=A[n], b=B[n]) + "\n" for n in range(count))


def read_text(folder, text, *arguments, encoding="utf-8", **options):
    path = folder / "table.txt"
    path.write_bytes(text.encode(encoding))
    return read_recording(path, *arguments, **options)


def described(recording):
    return [(channel.name, channel.kind, channel.unit, channel.rate) for channel in recording.channels]


def write_tar(path, members, mode="w"):
    with tarfile.open(path, mode) as archive:
        for name, content in members.items():
            data = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return path


def track(**elements):
    """A `TrackInfo` of a Novecento+ probe, with some elements changed."""
    usual = {
        "Device": "Novecento+",
        "Title": "IN1",
        "SignalStreamPath": "probe.sig",
        "SampleSize": 4,
        "SamplingFrequency": 2000,
        "ADC_Range": 4.8,
        "ADC_Nbits": 24,
        "Gain": 1,
        "UnitOfMeasurement": "mV",
        "UnitOfMeasurementFactor": 1000,
        "IsControl": "false",
    }
    return "<TrackInfo>" + "".join(f"<{k}>{v}</{k}>" for k, v in (usual | elements).items()) + "</TrackInfo>"


def track_list(*tracks):
    return f"<ArrayOfTrackInfo>{''.join(tracks)}</ArrayOfTrackInfo>"


def otb_plus(path, counts, device="QUATTROCENTO; ID=Unknown", bits=16, gain=150, adapter="AD1x64SP"):
    """64 electrodes of a grid, then a ramp."""
    electrodes = "".join(f'<Channel ID="GR08MM1305" Index="{n}" Muscle="Soleus" Gain="1"/>' for n in range(64))
    header = f"""<Device Name="{device}" DeviceTotalChannels="65" SampleFrequency="2048" ad_bits="{bits}"><Channels>
        <Adapter ID="AdapterControl" Gain="1" ChannelStartIndex="64"><Channel ID="RampChannel" Index="0"/></Adapter>
        <Adapter ID="{adapter}" Gain="{gain}" ChannelStartIndex="0">{electrodes}</Adapter></Channels></Device>"""
    members = {
        "patient.xml": "<Abstract><family_name>Zubizarreta</family_name></Abstract>",
        "20250505105150_01.xml": header,
        "20250505105150_01.sig": counts.astype("<i2" if bits == 16 else "<i4").tobytes(),
    }
    return write_tar(path, members)
