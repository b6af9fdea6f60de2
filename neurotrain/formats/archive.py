"""The members of a tar or zip archive, or of a folder, read where they are. Nothing is unpacked to disk."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from neurotrain.errors import InputError
from neurotrain.formats.binary import MAX_LOADED_BYTES, check_size, read_bytes
from neurotrain.i18n import _

MAX_MEMBERS = 2000
MAX_EXPANSION = 200
"""How many times its own size a compressed archive may hold, beyond `MAX_XML_BYTES`. Real signal packs under 10:1."""
MAX_XML_BYTES = 32 << 20
MAX_XML_DEPTH = 64
COMPRESSIONS: dict[bytes, Callable[[Path], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Member:
    """A file in an archive. `locate` gives the file or the bytes that hold it, and its position there."""

    name: str
    size: int
    locate: Callable[[], tuple[Path | bytes, int]]
    cut_short: bool = False

    def xml(self) -> ElementTree.Element:
        """The member as XML. Entities, which can swell without bound, and deep nesting are refused."""
        check_size(self.size, MAX_XML_BYTES)
        builder, parser, depth = ElementTree.TreeBuilder(), expat.ParserCreate(), 0

        def refuse(*_details: object) -> None:
            message = _("{name} declares entities or nests deeper than {depth} levels, as no real header does.")
            raise InputError(message.format(name=self.name, depth=MAX_XML_DEPTH))

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            if (depth := depth + 1) > MAX_XML_DEPTH:
                refuse()
            builder.start(tag, attributes)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            builder.end(tag)

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse
        try:
            parser.Parse(read_bytes(*self.locate(), self.size), True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputError(_("{name} in it is damaged: {reason}.").format(name=self.name, reason=error)) from error
        return builder.close()


def base_name(name: str) -> str:
    """The name by which members are matched: in lower case, without folders."""
    return name.replace("\\", "/").rpartition("/")[2].lower()


def is_archive(head: bytes) -> bool:
    """Whether a file that starts with these bytes is a tar or zip archive."""
    return head.startswith((b"PK\x03\x04", *COMPRESSIONS)) or head[257:262] == b"ustar"


def _at(source: Path | bytes, position: int) -> tuple[Path | bytes, int]:
    return source, position


def folder_members(paths: list[Path]) -> dict[str, Member]:
    """Loose files as the members of an archive."""
    return {base_name(p.name): Member(p.name, p.stat().st_size, partial(_at, p, 0)) for p in paths if p.is_file()}


def archive_members(path: Path, head: bytes) -> dict[str, Member]:
    """The regular files in an archive, by base name."""
    limit = min(MAX_LOADED_BYTES, MAX_XML_BYTES + MAX_EXPANSION * path.stat().st_size)
    try:
        if head.startswith(b"PK"):
            members = _zip_members(path, limit)
        else:
            opener = next((opener for mark, opener in COMPRESSIONS.items() if head.startswith(mark)), None)
            members = _tar_members(_expanded(opener(path), limit) if opener else path)
    except InputError:
        raise
    except _DAMAGE as error:
        raise _damaged(error) from error
    if len(members) > MAX_MEMBERS:
        raise InputError(_("It has more than {count} members.").format(count=MAX_MEMBERS))
    return {base_name(member.name): member for member in members if not base_name(member.name).startswith("._")}


def _damaged(error: Exception) -> InputError:
    return InputError(_("The archive is damaged or locked: {reason}.").format(reason=error))


def _expanded(stream: io.BufferedIOBase, limit: int) -> bytes:
    content = io.BytesIO()
    with stream:
        try:
            while piece := stream.read1(1 << 20):
                content.write(piece)
                check_size(content.tell(), limit)
        except EOFError:
            pass  # Cut short: the members say so themselves.
    return content.getvalue()


def _tar_members(source: Path | bytes) -> list[Member]:
    size = len(source) if isinstance(source, bytes) else source.stat().st_size
    members = []
    with (
        io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file,
        tarfile.open(fileobj=file, mode="r:") as archive,
    ):
        for entry in islice(archive, MAX_MEMBERS + 1):
            held = min(entry.size, size - entry.offset_data) if entry.isreg() and not entry.issparse() else 0
            members.append(Member(entry.name, held, partial(_at, source, entry.offset_data), held < entry.size))
            if entry.offset_data + entry.size + -entry.size % tarfile.BLOCKSIZE + tarfile.BLOCKSIZE > size:
                break
    return members


def _zip_members(path: Path, limit: int) -> list[Member]:
    def load(entry: zipfile.ZipInfo) -> tuple[bytes, int]:
        try:
            with zipfile.ZipFile(path) as archive, archive.open(entry) as member:
                content = member.read(entry.file_size)
        except _DAMAGE as error:
            raise _damaged(error) from error
        if len(content) < entry.file_size:
            raise _damaged(EOFError(entry.filename))
        return content, 0

    with zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
    check_size(sum(entry.file_size for entry in entries), limit)
    return [Member(entry.filename, entry.file_size, partial(load, entry)) for entry in entries]
