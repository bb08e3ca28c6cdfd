"""The zip container. Members that are not replaced are copied as they are, without being unpacked."""

import io
import posixpath
import struct
import zipfile
from pathlib import Path
from typing import BinaryIO, NamedTuple
from urllib.parse import unquote

from silxl.xlsx import limits, markup
from silxl.xlsx.limits import Damaged, Encrypted
from silxl.xlsx.markup import Element
from silxl.xlsx.packing import Finish, Packed, Packer, Packing, pack, zlib

CONTENT_TYPES = "[Content_Types].xml"
_NO_RELATIONSHIPS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_ZIP_ERRORS = (zipfile.BadZipFile, struct.error, EOFError, NotImplementedError, ValueError, OverflowError)


class Relationship(NamedTuple):
    id: str
    kind: str  # the last word of its type, which strict and transitional files share
    target: str  # a part's name, or "" outside the package
    outside: str = ""  # the path or address of a target outside it


def _digest(checksums: list[int]) -> bytes:
    return b" %08x" % zlib.crc32(repr(checksums).encode())


def add_seal(path: Path, seal: str) -> None:
    """Seals a zip file that another library wrote, as `Package.save` does."""
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = seal.encode() + _digest([member.CRC for member in archive.infolist()])


def seal_of(path: Path) -> str | None:
    try:
        if path.stat().st_size > limits.MAX_FILE_BYTES or not path.is_file():
            return None
        with zipfile.ZipFile(path) as archive:
            digest = _digest([member.CRC for member in archive.infolist()])
            return archive.comment.removesuffix(digest).decode() if archive.comment.endswith(digest) else None
    except (*_ZIP_ERRORS, OSError):
        return None


def relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


class Package:
    """Parts by name, in any case. Changes stay in memory until `save`."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        limits.check(data.count(b"PK\1\2"), limits.MAX_PARTS, "parts")
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                members = archive.infolist()
        except _ZIP_ERRORS:
            raise Damaged("its end is missing or unreadable") from None
        limits.check_size(sum(member.file_size for member in members), limits.MAX_UNPACKED_BYTES, "when unpacked")
        self._names: dict[str, str] = {}
        self._members: dict[str, zipfile.ZipInfo] = {}
        for member in members:
            limits.check_size(member.file_size, limits.MAX_PART_BYTES, "in one part when unpacked")
            if member.flag_bits & 1:
                raise Encrypted
            if self._key(member.filename) in self._names:
                raise Damaged(f"it holds {member.filename} twice")
            self._names[self._key(member.filename)] = member.filename
            self._members[self._key(member.filename)] = member
        self._written: dict[str, Packed | Packing] = {}
        self._trees: dict[str, Element] = {}
        self._largest: tuple[str, bytes] = ("", b"")  # of the parts read: results are likely to go into it
        self._packer = Packer()

    @staticmethod
    def _key(name: str) -> str:
        return unquote(name).replace("\\", "/").lstrip("/").lower()

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._names

    def names(self) -> list[str]:
        return list(self._names.values())

    def _packed(self, name: str) -> Packed:
        key = self._key(name)
        if key in self._trees:
            return pack([markup.serialise(self._trees[key])])
        if written := self._written.get(key):
            return written.packed if isinstance(written, Packing) else written
        if key not in self._names:
            raise Damaged(f"its part {name} is missing")
        member = self._members[key]
        header = self._data[member.header_offset : member.header_offset + 30]
        if len(header) < 30 or not header.startswith(b"PK\3\4") or member.compress_type not in (0, 8):
            raise Damaged(f"its part {name} is unreadable")
        start = member.header_offset + 30 + sum(struct.unpack("<HH", header[26:]))
        data = memoryview(self._data)[start : start + member.compress_size]
        return Packed(data, member.CRC, member.file_size, member.compress_type, member.date_time)

    def checksum(self, name: str) -> str:
        packed = self._packed(name)
        return f"{packed.crc:08x}-{packed.size}"

    def read(self, name: str) -> bytes:
        key, packed = self._key(name), self._packed(name)
        as_opened = key not in self._written and key not in self._trees
        if as_opened and key == self._largest[0]:
            return self._largest[1]
        try:  # never more than the size that was declared, and checked against the limits
            data = zlib.decompressobj(-15).decompress(packed.data, packed.size + 1) if packed.method else packed.data
        except zlib.error:  # type: ignore[misc]
            raise Damaged(f"its part {name} is unreadable") from None
        if len(data) != packed.size or zlib.crc32(data) != packed.crc:
            raise Damaged(f"its part {name} fails its checksum")
        if as_opened and len(data) > len(self._largest[1]):
            self._largest = key, bytes(data)
        return bytes(data)

    def tree(self, name: str) -> Element:
        """A part's XML, to look at."""
        key = self._key(name)
        return self._trees[key] if key in self._trees else markup.parse(self.read(name))

    def edit(self, name: str) -> Element:
        """A part's XML, to change."""
        return self._trees.setdefault(self._key(name), self.tree(name))

    def write(self, name: str, *chunks: bytes, finish: Finish = bytes) -> None:
        key = self._key(name)
        self._names.setdefault(key, name)
        self._trees.pop(key, None)
        if key == self._largest[0]:
            self._largest = "", b""
        self._written[key] = self._packer.start(chunks, finish)

    def add(self, pattern: str, content_type: str, *chunks: bytes) -> str:
        """Writes a new part under the first free name, such as `xl/media/image{}.png`."""
        name = next(name for number in range(1, 1 << 20) if (name := pattern.format(number)) not in self)
        self.write(name, *chunks)
        self.set_content_type(name, content_type)
        return name

    def _override(self, types: Element, name: str) -> Element:
        key = self._key(name)
        return next((item for item in types if self._key(item.get("PartName", "")) == key), None)

    def content_type(self, name: str) -> str:
        types = self.tree(CONTENT_TYPES)
        found = self._override(types, name)
        if found is None:
            extension = name.rpartition(".")[2].lower()
            found = next((item for item in types if item.get("Extension", "").lower() == extension), {})
        return str(found.get("ContentType", ""))

    def set_content_type(self, name: str, content_type: str | None) -> None:
        types = self.edit(CONTENT_TYPES)
        if (old := self._override(types, name)) is not None:
            types.remove(old)
        if content_type:
            xml = f'<Override PartName={markup.quote("/" + name)} ContentType="{content_type}"/>'
            types.append(markup.fragment(types, xml))
            types[:] = sorted(types, key=lambda item: item.get("PartName", ""))  # the same, whichever came first

    def relationships(self, part: str) -> list[Relationship]:
        if relationships_part(part) not in self:
            return []
        found = []
        for item in markup.children(self.tree(relationships_part(part)), "Relationship"):
            target = posixpath.join("/", posixpath.dirname(part), item.get("Target", "").replace("\\", "/"))
            outside = item.get("TargetMode") == "External"
            targets = ("", item.get("Target", "")) if outside else (posixpath.normpath(target).lstrip("/"), "")
            found.append(Relationship(item.get("Id", ""), item.get("Type", "").rpartition("/")[2], *targets))
        return found

    def related(self, part: str, kind: str) -> list[str]:
        return [item.target for item in self.relationships(part) if item.kind == kind and item.target]

    def relate(self, part: str, kind_uri: str, target: str) -> str:
        if relationships_part(part) not in self:
            self.write(relationships_part(part), _NO_RELATIONSHIPS)
        root = self.edit(relationships_part(part))
        taken = {item.get("Id") for item in root}
        new = next(name for number in range(1, len(taken) + 2) if (name := f"rId{number}") not in taken)
        relative = posixpath.relpath("/" + target, "/" + posixpath.dirname(part))
        xml = f'<Relationship Id="{new}" Type="{kind_uri}" Target={markup.quote(relative)}/>'
        root.append(markup.fragment(root, xml))
        return new

    def unrelate(self, part: str, ids: set[str]) -> None:
        """Removes relationships, and with them the parts that nothing else refers to."""
        if not ids or relationships_part(part) not in self:
            return
        before = self._reachable()
        root = self.edit(relationships_part(part))
        root[:] = [item for item in root if item.get("Id") not in ids]
        for key in before - self._reachable():
            self.set_content_type(key, None)
            for gone in (key, relationships_part(key)):
                for store in (self._names, self._written, self._trees):
                    store.pop(gone, None)

    def _reachable(self) -> set[str]:
        found, waiting = {""}, [""]
        while waiting:
            targets = {self._key(item.target) for item in self.relationships(waiting.pop())} - found
            found |= targets
            waiting += targets
        return found

    def save(self, stream: BinaryIO, seal: str = "") -> None:
        """`seal` is what `seal_of` gives for the file, until any program saves it again."""
        directory, checksums, offset = [], [], 0
        for name in self._names.values():
            part, encoded = self._packed(name), name.encode()
            year, month, day, hour, minute, second = part.time
            stamp = (hour << 11 | minute << 5 | second // 2, (year - 1980) << 9 | month << 5 | day)
            flags = 0 if name.isascii() else 0x800
            sizes = (part.crc, len(part.data), part.size, len(encoded), 0)
            fields = struct.pack("<5H3L2H", 20, flags, part.method, *stamp, *sizes)
            stream.write(b"PK\3\4" + fields + encoded)
            stream.write(part.data)
            directory.append(b"PK\1\2\x14\0" + fields + struct.pack("<3H2L", 0, 0, 0, 0, offset) + encoded)
            checksums.append(part.crc)
            offset += 30 + len(encoded) + len(part.data)
        comment = seal.encode() + _digest(checksums) if seal else b""
        listing, count = b"".join(directory), len(directory)
        stream.write(
            listing + struct.pack("<4s4H2LH", b"PK\5\6", 0, 0, count, count, len(listing), offset, len(comment))
        )
        stream.write(comment)
        self._packer.close()
