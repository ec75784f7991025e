"""Compressed files (FLAC, Ogg, Opus, MP3, M4A and others), through FFmpeg."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import av
import numpy as np

from realtime_masp.audio.files import AudioFile
from realtime_masp.audio.signal import Samples
from realtime_masp.errors import UserError
from realtime_masp.storage.text import read_bytes

# Leaves out playlists, which would have FFmpeg open other files and addresses.
_CONTAINERS = "aac,aiff,amr,asf,au,caf,flac,matroska,mov,mp3,ogg,w64,wav,wv"
# Before version 19, which dropped this argument, PyAV refuses a file whose tags are not UTF-8.
_LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
_SEEK_RUN_UP_S = 0.5  # a lossy decoder needs the packets before the one that is wanted
_MAX_OGG_PAGE_BYTES = 65307
_OGG_HEADER_BYTES = 27
_OGG_LAST_PAGE = 0x04
_HOLED = "is damaged in places"
_RUN_SAMPLES = 2**15
_LONGEST_HOLE_S = 10  # after a bad packet, a longer jump is itself damage to the time stamp
_JITTER_S = 0.05  # recorders stamp their packets by a clock that is less steady than the sound's
_MOST_SILENT_HOURS = 2  # in all the gaps of a file, lest a few false stamps make days of it
_MOST_TRACKS = 8  # that are tried
_AUDITION_FRAMES = 1000  # about 20 s, in which a track must have some sound to be preferred


class FfmpegFile(AudioFile):
    def __init__(self, path: Path) -> None:
        self.path = path
        self._opened = ExitStack()
        self._track = 0
        try:
            first = self._open()
            if len(self._container.streams.audio) > 1:
                first = self._choose_track()
        except (av.FFmpegError, ValueError, OSError) as error:
            self.close()
            raise UserError(f"{path}: {_diagnose(path)}") from error
        if first is None:
            self.close()
            raise UserError(f"{path}: holds no sound that can be decoded. Export it again as WAV or FLAC.")
        self._layout = first.layout
        self._origin_s: float = first.time or 0.0
        self._blocks = self._convert(first, from_s=None)
        stream, kind = self._stream, self._container.format.name
        seconds = stream.duration * stream.time_base if stream.duration else (self._container.duration or 0) / 1e6
        # The first frame knows better than the header, which for HE-AAC gives half the rate.
        super().__init__(path, first.sample_rate, first.layout.nb_channels, round(seconds * first.sample_rate) or None)
        # An MP3 has a start time only if it has the header that also gives its length; otherwise that is a guess.
        self.length_is_exact = kind.startswith(("flac", "mov")) or (kind == "mp3" and bool(stream.start_time))
        if kind == "ogg" and not _ogg_is_complete(path):
            self.damage = "is cut off"

    def _decode(self, count: int) -> Samples:
        return next(self._blocks, np.empty((0, self.channels), np.float32))

    def _go_to(self, position: int) -> None:
        wanted_s = self._origin_s + position / self.rate
        first = None
        if position / self.rate > _SEEK_RUN_UP_S:
            with suppress(av.FFmpegError):
                self._container.seek(int((wanted_s - _SEEK_RUN_UP_S) / self._stream.time_base), stream=self._stream)
                self._frames = self._every_frame()
                first = next(self._frames, None)
        if first is None or first.time is None or first.time > wanted_s:
            self.close()
            first = self._open()
        self._blocks = self._convert(first, from_s=wanted_s)

    def close(self) -> None:
        self._opened.close()

    def _open(self) -> Any:
        """Returns the first frame, or None."""
        options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "file"}
        container = av.open(f"file:{self.path.absolute()}", options=options, **_LENIENT_TAGS)
        self._container: Any = self._opened.enter_context(container)
        tracks = self._container.streams.audio
        if not tracks or tracks[self._track].codec_context is None:
            return None
        self._stream: Any = tracks[self._track]
        self._frames = self._every_frame()
        return next(self._frames, None)

    def _choose_track(self) -> Any:
        """The first that can be decoded and is not silent. Returns its first frame, or None."""
        count, is_heard = len(self._container.streams.audio), {}
        for self._track in range(min(count, _MOST_TRACKS)):
            self.close()
            if self._open() is not None:
                is_heard[self._track] = any(
                    np.ptp(each.to_ndarray()) for each in islice(self._frames, _AUDITION_FRAMES)
                )
        self._track = max(is_heard, key=is_heard.__getitem__, default=0)
        self.damage = f"has {count} sound tracks, and only track {self._track + 1} is read"
        self.close()
        return self._open()

    def _every_frame(self) -> Iterator[Any]:
        """Every frame that can be decoded."""
        failed = False
        try:
            for packet in self._container.demux(self._stream):
                try:
                    frames = packet.decode()
                except av.FFmpegError:
                    failed = True
                    continue
                # A bad packet with none after it is a tag, or a cut that the length will show.
                if failed and frames:
                    self.damage = _HOLED
                yield from frames
        except (av.FFmpegError, IndexError):  # IndexError: a new stream begins in mid-file
            self.damage = "cannot be read to its end"

    def _convert(self, frame: Any, from_s: float | None) -> Iterator[Samples]:
        """Float blocks from `frame` on, without what lies before `from_s`."""
        clock_s = (frame.time if frame is not None else None) or 0.0
        skip = round((from_s - clock_s) * self.rate) if from_s else 0
        shape, resampler = None, None
        for lost_s, run in self._runs(frame, clock_s):
            if resampler is None or shape != (run.format.name, run.layout.name, run.sample_rate):
                shape = (run.format.name, run.layout.name, run.sample_rate)
                resampler = av.AudioResampler("flt", self._layout, self.rate)
            parts: list[Any] = [part.to_ndarray().reshape(-1, self.channels) for part in resampler.resample(run)]
            # Silence takes the place of packets that were lost or never sent, so that later times stay true.
            silence = np.broadcast_to(np.float32(0), (round(lost_s * self.rate), self.channels))  # takes no memory
            for block in (silence, *parts):
                for start in range(skip, len(block), _RUN_SAMPLES):
                    yield block[start : start + _RUN_SAMPLES].copy()
                skip = max(skip - len(block), 0)

    def _runs(self, frame: Any, clock_s: float) -> Iterator[tuple[float, Any]]:
        """Frames that are alike and unbroken, joined into one, each run with the seconds that were lost before it.

        A frame is as short as 20 ms, and converting each by itself would cost three times as much as decoding it.
        """
        run, run_shape, lost_before_s, silent_s = av.AudioFifo(), None, 0.0, 0.0
        while frame is not None:
            shape = (frame.format.name, frame.layout.nb_channels, frame.sample_rate)
            length_s = frame.samples / frame.sample_rate
            following = next(self._frames, None)
            lost_s = self._gap_s(frame, following, clock_s)
            clock_s += lost_s + length_s
            if silent_s + lost_s > 3600 * _MOST_SILENT_HOURS:
                self.damage, lost_s = f"has gaps of more than {_MOST_SILENT_HOURS} hours, which are left out", 0.0
            silent_s += lost_s
            if lost_s or shape != run_shape or run.samples >= _RUN_SAMPLES:
                if run.samples:
                    yield lost_before_s, run.read()
                run, run_shape, lost_before_s = av.AudioFifo(), shape, lost_s
            frame.pts = None  # or the queue would refuse one that does not count from 0
            run.write(frame)
            frame = following
        if run.samples:
            yield lost_before_s, run.read()

    def _gap_s(self, frame: Any, following: Any, clock_s: float) -> float:
        """Before a frame, by its time stamp. A call sends nothing while nobody speaks, and that is no damage."""
        if frame.time is None or (following and (following.time or frame.time) < frame.time):
            return 0.0
        gap_s, length_s = frame.time - clock_s, frame.samples / frame.sample_rate
        # FLAC drops bad packets without a word, but its time stamps are exact.
        if self.damage != _HOLED and self._container.format.name != "flac":
            return gap_s if gap_s > max(_JITTER_S, length_s / 2) else 0.0
        if not length_s / 2 < gap_s < _LONGEST_HOLE_S:
            return 0.0
        self.damage = _HOLED
        return gap_s


def _ogg_is_complete(path: Path) -> bool:
    """Ogg states no length, but marks its last page."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _MAX_OGG_PAGE_BYTES))
        tail = file.read()
    page = tail[max(tail.rfind(b"OggS"), 0) :]
    if len(page) < _OGG_HEADER_BYTES or not page[5] & _OGG_LAST_PAGE:
        return False
    body = _OGG_HEADER_BYTES + page[_OGG_HEADER_BYTES - 1]
    return len(page) >= body + sum(page[_OGG_HEADER_BYTES:body])


def _diagnose(path: Path) -> str:
    head = read_bytes(path, 12)
    if head[4:8] == b"ftyp":
        return "is an M4A or MP4 without its index, so it was cut off or never finished. Copy it from the phone again."
    if head[:4] in (b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS"):
        return "has a damaged or unknown header. Export it again as WAV or FLAC."
    return "is not a sound file that can be read. Give a WAV, AIFF, FLAC, Ogg, Opus, MP3 or M4A file."
