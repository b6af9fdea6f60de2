"""The checks that devices put on their frames."""


def _maxim_entry(value: int) -> int:
    for _bit in range(8):
        value = value >> 1 ^ (0x8C if value & 1 else 0)
    return value


_MAXIM = bytes(_maxim_entry(value) for value in range(256))
# Multiplying by x^4 modulo x^4 + x + 1, for each remainder.
_TIMES_X4 = bytes(value ^ value << 1 ^ (0x13 if value & 8 else 0) for value in range(16))


def crc8(data: bytes) -> int:
    """CRC-8/MAXIM. Data followed by its own CRC gives 0."""
    crc = 0
    for byte in data:
        crc = _MAXIM[crc ^ byte]
    return crc


def crc4(data: bytes) -> int:
    """The remainder of the bytes, as one big-endian number, modulo x^4 + x + 1."""
    crc = 0
    for byte in data:
        crc = _TIMES_X4[_TIMES_X4[crc] ^ byte >> 4] ^ byte & 15
    return crc
