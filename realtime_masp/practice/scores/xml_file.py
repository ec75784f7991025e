"""The elements of a MusicXML file, plain or compressed."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from realtime_masp.practice.scores.code_pages import decode
from realtime_masp.practice.scores.score import ScoreError

MAX_MEGABYTES = 30  # packed or unpacked. Ten minutes for choir and piano take about 5
MAX_BYTES = MAX_MEGABYTES * 10**6
MAX_TAGS = 2_000_000  # as many as a real score of that size has
MAX_MEMBERS = 1000
_PIECE = 500_000  # characters. Expat keeps the GIL, and the window must draw meanwhile
_CONTAINER = "META-INF/container.xml"
_EXPORT = "Export it again as MusicXML."
_TOO_LARGE = f"is larger than the limit of {MAX_MEGABYTES} MB for MusicXML, unpacked. Export one movement."


def is_zip(opening: bytes) -> bool:
    return opening.startswith(b"PK\3\4")


def read_root(data: bytes) -> Element:
    if len(data) > MAX_BYTES:
        raise ScoreError(_TOO_LARGE)
    root = _parsed(_unpacked(data) if is_zip(data) else data)
    if root.tag not in ("score-partwise", "score-timewise"):
        raise ScoreError("is XML, but not a MusicXML score. Export it as MusicXML from your notation program.")
    return root


def _unpacked(data: bytes) -> bytes:
    if data.count(b"PK\1\2") > MAX_MEMBERS:
        raise ScoreError(f"is an archive of more than {MAX_MEMBERS} files. Give the score itself.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            listed = _parsed(_member(archive, _CONTAINER)).iter("rootfile") if _CONTAINER in names else ()
            scores = [name for name in names if re.fullmatch(r"(?!META-INF|__MACOSX).*\.(music)?xml", name, re.I)]
            for name in (*(each.get("full-path", "") for each in listed), *scores):
                if name in names:
                    return _member(archive, name)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, OverflowError) as error:
        raise ScoreError(f"is a damaged or locked archive. {_EXPORT}") from error
    raise ScoreError(f"is an archive with no score in it. {_EXPORT}")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.file_size > MAX_BYTES:
        raise ScoreError(_TOO_LARGE)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # only these unpack in bounded steps
        raise ScoreError(f"is packed in a way that MusicXML does not allow. {_EXPORT}")
    with archive.open(member) as file:
        return file.read(member.file_size)


def _parsed(data: bytes) -> Element:
    """Expat itself opens nothing: a DTD that a file names stays unread."""
    if data.count(b"<") > MAX_TAGS:
        raise ScoreError(f"is beyond the limit of {MAX_TAGS} tags for MusicXML. Export one movement.")
    stated = re.search(rb"""encoding=["']([\w-]+)""", data[:200])
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, _refuse_definitions
    text = decode(data, stated[1].decode() if stated else "").lstrip()
    try:
        for at in range(0, len(text), _PIECE):
            parser.Parse(text[at : at + _PIECE])
        parser.Parse("", True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise ScoreError(f"is damaged or cut off at line {error.lineno} ({cause}). {_EXPORT}") from error
    return builder.close()


def _refuse_definitions(_name: str, _system: str | None, _public: str | None, has_definitions: bool) -> None:
    """Entities can name other files, or swell without bound. No notation program writes any."""
    if has_definitions:
        raise ScoreError(f"defines XML entities or rules of its own, which are not read. {_EXPORT}")
