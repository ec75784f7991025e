"""PulseAudio and PipeWire, which PortAudio sees only as one ALSA device that hides all their sources."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from realtime_masp.settings.folders import PROGRAM

_TAG = "realtime-masp.stream"
_NO_CARD = "auto_null"  # the output that a server makes up when it has none
_CABLE = "module-null-sink.c"  # PulseAudio's virtual cable. PipeWire does not tell its own from speakers
_USUAL_CONNECT_S, _CONNECT_PATIENCE_S = 0.05, 1.0  # pulsectl waits out its timeout even when it has connected
_LISTEN_S = 1e-6  # one pass. To pulsectl, 0 means for ever


@dataclass(frozen=True)
class Source:
    name: str
    description: str  # what the system's sound settings call it
    rate: int
    channels: int
    card: str | None = None  # ALSA's number
    is_monitor: bool = False  # it carries what an output plays
    is_cable: bool = False


@dataclass(frozen=True)
class Server:
    """A snapshot. `streams` has the name of the source that each tagged stream is on."""

    is_pipewire: bool
    sources: tuple[Source, ...]
    default: str
    streams: Mapping[str, str]


class ServerWatch:
    """Belongs to one thread, which a frozen server blocks. It asks again only after the server has told of a change."""

    def __init__(self) -> None:
        self._pulsectl = _load_pulsectl()
        self._pulse: Any = None
        self._address: str | None = None
        self._server: Server | None = None
        self._has_changed = True

    def look(self) -> Server | None:
        """None if there is no server."""
        if self._pulsectl is None:
            return None
        try:
            if self._pulse is None or self._address != os.environ.get("PULSE_SERVER"):  # ALSA would go to the new one
                self._connect()
            self._pulse.event_listen(timeout=_LISTEN_S)
            if self._has_changed:
                self._has_changed = False
                self._server = self._ask()
        except (self._pulsectl.PulseError, self._pulsectl.PulseDisconnected, self._pulsectl._pulsectl.pa.CallError):
            self._pulse.close()
            self._pulse = self._server = None
        return self._server

    def _connect(self) -> None:
        if self._pulse is not None:
            self._pulse.close()
        self._has_changed, self._address = True, os.environ.get("PULSE_SERVER")
        self._pulse = self._pulsectl.Pulse(PROGRAM, connect=False)
        try:
            self._pulse.connect(timeout=_USUAL_CONNECT_S)
        except self._pulsectl.PulseError:
            self._pulse.connect(timeout=_CONNECT_PATIENCE_S)
        self._pulse.event_callback_set(lambda _: setattr(self, "_has_changed", True))
        self._pulse.event_mask_set("server", "source", "source_output")

    def _ask(self) -> Server:
        # In this order, a stream that was moved because its source went is never seen while the source still is.
        streams, sources, info = self._pulse.source_output_list(), self._pulse.source_list(), self._pulse.server_info()
        names = {source.index: source.name for source in sources}
        chosen = (os.environ.get("PULSE_SOURCE"), os.environ.get("PIPEWIRE_NODE"))
        return Server(
            is_pipewire="PipeWire" in info.server_name,
            sources=tuple(_source(each) for each in sources if each.monitor_of_sink_name != _NO_CARD),
            default=next((name for name in chosen if name and name in names.values()), info.default_source_name),
            streams={s.proplist[_TAG]: names[s.source] for s in streams if _TAG in s.proplist and s.source in names},
        )


@contextmanager
def aimed_at(source: Source, tag: str) -> Iterator[None]:
    """A stream that is opened and started inside hears this source. ALSA's plug-ins can be told only in this way."""
    # Remixed, the inputs of an interface from the third on would be lost: they are no loudspeaker's position.
    properties = f"stream.dont-remix=true {_TAG}={tag}"
    # To PipeWire itself, a monitor is only a side of its output.
    node = source.name.removesuffix(".monitor") if source.is_monitor else source.name
    native = f"{properties} stream.capture.sink=true" if source.is_monitor else properties
    wanted = {
        "PULSE_SOURCE": source.name,
        "PIPEWIRE_NODE": node,
        "PULSE_PROP": f"{os.environ.get('PULSE_PROP', '')} {properties}",
        "PIPEWIRE_PROPS": f"{{ {os.environ.get('PIPEWIRE_PROPS', '').strip().strip('{}')} {native} }}",
    }
    before = {name: os.environ[name] for name in wanted if name in os.environ}
    os.environ.update(wanted)
    try:
        yield
    finally:
        for name in wanted:
            del os.environ[name]
        os.environ.update(before)


def _source(info: Any) -> Source:
    is_monitor = info.monitor_of_sink_name is not None
    card = None if is_monitor else info.proplist.get("alsa.card")
    name = info.description or info.name
    return Source(info.name, name, info.rate, info.channel_count, card, is_monitor, info.driver == _CABLE)


def _load_pulsectl() -> Any:
    try:
        import pulsectl
    except (ImportError, OSError):  # there is no libpulse
        return None
    # Its own `sample_spec` points into memory that is freed by the time that the list is returned.
    pulsectl.PulseSourceInfo._init_from_struct = lambda info, struct: setattr(info, "rate", struct.sample_spec.rate)
    return pulsectl
