"""The rules that tie source, pause and recording together, whatever order the user works them in.

1. There is one source. The user chooses it; a view may put a sound of its own in its place until it is left.
2. A take records the microphone, unless it is asked to record the present sound. It keeps its source to its end.
3. A source that fails to open leaves the one before it running.
4. A pause ends with any change of source or view, and when a take starts.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from realtime_masp.audio.files import open_audio
from realtime_masp.errors import UserError
from realtime_masp.export.take import Take
from realtime_masp.live.session import Session
from realtime_masp.live.sources import FileSource, MicrophoneSource, SignalSource, Source
from realtime_masp.live.status import Status


class TakeInProgressError(UserError):
    """What was asked would change the sound under a take. It can be asked again once the take is stopped."""

    def __init__(self) -> None:
        super().__init__("That would change the sound that is being recorded, so the take goes on as it was.")


class Listener(Protocol):
    """Is told what the transport does by itself, or as a side effect."""

    def pause_changed(self) -> None: ...

    def microphone_opened(self, device: str | None) -> None: ...

    def microphone_failed(self, problem: str) -> None: ...

    def take_ended(self, take: Take) -> None: ...


@dataclass(frozen=True)
class _Place:
    """Something to come back to."""

    source: Source
    channel: int | None
    paused: bool = False
    under: "_Place | None" = None  # the user's source, if this is a view's own sound


@dataclass(frozen=True)
class _Trial:
    """A microphone that has been asked for. Only opening it shows whether it works."""

    source: MicrophoneSource
    before: _Place | None  # None if nothing was running


class Transport:
    """For the session's controlling thread, which must `poll` it. A method that raises has changed nothing."""

    def __init__(self, session: Session, listener: Listener) -> None:
        self.paused = False
        self.status = session.status  # as last polled
        self._session = session
        self._listener = listener
        self._microphone = MicrophoneSource(session.config.input.device or None), session.config.input.channel or None
        self._under: _Place | None = None
        self._trial: _Trial | None = None
        self._takes: list[Take] = []  # whose end has not been told
        self._newest_take: Take | None = None

    # Sources

    @property
    def microphone(self) -> tuple[MicrophoneSource, int | None]:
        """The one in use, or else the one used last, and its channel."""
        source = self._session.source
        if isinstance(source, MicrophoneSource) and self._trial is None:
            return source, self._session.channel
        return self._microphone

    @property
    def is_lent(self) -> bool:
        """Whether a view's own sound stands in for the user's source."""
        return self._under is not None

    def choose(self, source: Source, channel: int | None = None) -> None:
        """Change to a source that the user chose. It stays when the view is left."""
        if self._is_on(source):
            self.set_paused(False)
            return
        if isinstance(source, FileSource):  # first, lest a take be stopped for a file that then fails
            with open_audio(source.path) as file:
                file.read(1)
        self.check_no_take()
        self._change(source, lambda: self._session.use(source, channel))

    def leave_ended_file(self) -> None:
        """Go back to the microphone, if the source is a file with nothing left to play."""
        source = self._session.source
        if isinstance(source, FileSource) and source.duration_s and source.start_s >= source.duration_s:
            self._session.stop_recording()  # which ends with its file
            self.choose(*self.microphone)

    def lend(self, sound: SignalSource) -> None:
        """Play a view's own sound until `give_back`."""
        self.check_no_take()
        here = self._trial.before if self._trial and self._trial.before else self._here()
        self._go(_Place(sound, None, under=here and (here.under or replace(here, paused=False))))

    def give_back(self) -> None:
        """Go back to the user's source, if a view's sound has taken its place."""
        if self._under:
            self.check_no_take()
            self._go(self._under)
        elif self._trial and self._trial.before and self._trial.before.under:
            self._trial = replace(self._trial, before=self._trial.before.under)

    # Pause

    def set_paused(self, paused: bool) -> None:
        """A file or a generated sound stops. A microphone goes on being heard, and only the picture holds."""
        if paused != self.paused:
            if self._session.status.kind != "microphone":
                self._session.set_playing(not paused)
            self._show_paused(paused)

    # Takes

    def record(self, path: Path, *, overwrite: bool = False, present_sound: bool = False) -> Take:
        """Start a take of the microphone, or of whatever is the source now."""
        session, status = self._session, self._session.status
        if session.is_recording:
            raise UserError("A take is being recorded. Stop it first.")
        microphone, channel = self.microphone
        if present_sound or status.kind == "microphone":
            if status.has_no_input:
                raise UserError(f"Nothing can be recorded. {status.message}")
            session.start_recording(path, overwrite=overwrite)
            session.set_playing(True)
            self._show_paused(False)
        else:
            self._change(
                microphone, lambda: session.start_recording(path, overwrite=overwrite, of=(microphone, channel))
            )
        self._notice_take()
        return self._takes[-1]

    def check_no_take(self) -> None:
        if self._session.is_recording:
            raise TakeInProgressError

    def poll(self) -> Status:
        """Act on what has happened by itself, and return the status after that."""
        session, status = self._session, self._session.status
        if self._trial and status.state != "preparing":
            self._judge(self._trial, status)
            status = session.status
        if status.kind != "microphone":
            self._show_paused(self.paused and not status.playing)
            if status.is_over and session.is_recording:
                session.stop_recording()
        self._notice_take()
        for take in [take for take in self._takes if not take.is_open]:
            self._takes.remove(take)
            self._listener.take_ended(take)
        self.status = status
        return status

    def _notice_take(self) -> None:
        """A flag can start one too."""
        take = self._session.take
        if take is not None and take is not self._newest_take:
            self._newest_take = take
            self._takes.append(take)

    def _is_on(self, source: Source) -> bool:
        """Whether this is the microphone that is being heard, and so need not be opened again."""
        now = self._session.source
        return (
            isinstance(source, MicrophoneSource) and isinstance(now, MicrophoneSource) and source.device == now.device
        )

    def _here(self) -> _Place | None:
        source = self._session.source
        return _Place(source, self._session.channel, self.paused, self._under) if source else None

    def _change(self, source: Source, start: Callable[[], object]) -> None:
        is_running = not self._session.status.has_no_input
        before = self._trial.before if self._trial else self._here() if is_running else None
        self._microphone = self.microphone
        start()
        self._under, self._trial = None, None
        if isinstance(source, MicrophoneSource):
            self._trial = _Trial(source, before)
            if not self._session.devices:
                self._session.refresh_devices(even_in_a_take=True)  # one may have been plugged in since
        self._show_paused(False)

    def _judge(self, trial: _Trial, status: Status) -> None:
        session = self._session
        if not status.has_no_input:
            self._trial = None
            self._listener.microphone_opened(trial.source.device)
        elif trial.before:
            session.stop_recording()
            self._go(trial.before)
            session.refresh_devices(even_in_a_take=True)  # for the next try
            self._listener.microphone_failed(status.message)
        elif session.is_recording:  # with nothing to go back to, the microphone is waited for
            session.stop_recording()

    def _go(self, place: _Place) -> None:
        self._microphone = self.microphone
        self._under, self._trial = place.under, None
        self._session.use(place.source, place.channel)
        self._show_paused(False)
        self.set_paused(place.paused)

    def _show_paused(self, paused: bool) -> None:
        if paused != self.paused:
            self.paused = paused
            self._session.set_paused(paused)
            self._listener.pause_changed()
