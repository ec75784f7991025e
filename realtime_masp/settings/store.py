"""The effective settings: defaults, ./config.toml, what the user changed in the window, and flags. Later wins."""

from collections.abc import Callable, Container, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from realtime_masp.errors import UserError
from realtime_masp.settings.config import Config
from realtime_masp.settings.config_file import Saved, SavedFormat, flatten, is_ours, read_config_file
from realtime_masp.settings.folders import config_folder
from realtime_masp.settings.tuning import Instrument
from realtime_masp.storage.store import Store

LOCAL_FILE = Path("config.toml")
_INSTRUMENT = "tuning.instrument"
_OWN_INSTRUMENTS = "instruments."

Check = Callable[[Config], object]


def saved_settings_path() -> Path:
    """The file that holds what the user changed in the window."""
    return config_folder() / "settings.toml"


class SettingsStore:
    """Holds the settings in force, and saves the changes that are made through it. For one thread.

    `notices` are sentences for the user about what was found at the start. `saved.problem` tells of a failed save.
    """

    def __init__(self, config_path: Path | None, flags: Mapping[str, Any], saved: bool, check: Check) -> None:
        self.config = Config()
        self.notices: list[str] = []
        self.saved = Store(SavedFormat(), saved_settings_path() if saved else None)
        self._check = check
        self._origins: dict[str, str] = {}
        self._named_file = config_path  # which stands in for the saved settings, but for the user's instruments
        if config_path is not None or is_ours(LOCAL_FILE):
            file = read_config_file(config_path or LOCAL_FILE)
            self._take(file.applied_to(self.config), file.values, str(file.path))
        self._from_files = self._unchanged = self.config  # the latter has the flags too, but nothing from the window
        self._take_saved()
        self._take(self.config.with_values(flags), flags, "flag")
        with suppress(UserError):  # a flag can lean on a saved value, such as an instrument
            self._unchanged = self._unchanged.with_values(flags)
        check(self.config)

    def origin(self, key: str) -> str:
        """Where the value of a dotted key came from."""
        return self._origins.get(key, "default")

    @property
    def shared(self) -> Config:
        """The settings for all but the Tuner. An instrument that was chosen there narrows no other range.

        One from a flag or a config file does, until another is chosen.
        """
        if self.config.tuning.instrument == self._unchanged.tuning.instrument:
            return self.config
        return without_instrument(self.config)

    def preview(self, values: Mapping[str, Any]) -> Config:
        """The settings as `change` would leave them. Raises UserError if it would refuse."""
        values = flatten(values)
        gone = {key for key, value in values.items() if value is None and key.startswith(_OWN_INSTRUMENTS)}
        if given := gone & _own_instruments(self._from_files).keys():
            raise UserError(f"{min(given)} is in a config file, so it cannot be deleted here. Remove it there.")
        if self._named_file and (given := values.keys() & _own_instruments(self._from_files).keys()):
            raise UserError(f"{min(given)} is in {self._named_file}. Change it there, or make a new tuning.")
        kept = _without(_own_instruments(self.config), gone)
        config = self.config.with_values({"instruments": {}} | kept | _without(values, gone))
        self._check(config)
        return config

    def change(self, values: Mapping[str, Any]) -> Config:
        """Validate, apply and save values, given by dotted key. On UserError nothing has changed.

        None for one of the user's own instruments deletes it.
        """
        values = flatten(values)
        config = self.preview(values)
        # What is saved is the validated value, which TOML can hold.
        valid = flatten(config.model_dump(mode="json", exclude_none=True))
        saved = self.saved.reload().values
        keys = {key for key in values if key.startswith(_OWN_INSTRUMENTS) or not self._named_file}
        theirs = {key for key in keys & saved.keys() if self._was_saved_elsewhere(key, saved[key])}
        if taken := theirs & valid.keys():
            name = min(taken).removeprefix(_OWN_INSTRUMENTS)
            raise UserError(f"Another window has saved a tuning called {name}. Choose another name.")
        self.saved.save(Saved(values=_without(saved, keys - theirs) | {key: valid[key] for key in keys & valid.keys()}))
        self._take(config, values, "window")
        return self.config

    def reset(self) -> Config:
        """Forget every setting that was changed in the window. The user's own instruments are work, and stay."""
        self.config = self._unchanged.with_values(_own_instruments(self.config))
        if self._problem(self.config, {}):  # a flag named an instrument that has since been deleted
            self.config = without_instrument(self.config)
        if not self._named_file:
            self.saved.save(Saved(values=_instruments_among(self.saved.reload().values)))
        return self.config

    def _take(self, config: Config, values: Mapping[str, Any], origin: str) -> None:
        self.config = config
        self._origins.update(dict.fromkeys(values, origin))

    def _was_saved_elsewhere(self, key: str, stored: object) -> bool:
        """Whether this is a tuning that another window has made or changed. A plain setting goes to the last word."""
        name = key.removeprefix(_OWN_INSTRUMENTS)
        return name != key and Instrument.model_validate(stored) != self.config.instruments.get(name)

    def _take_saved(self) -> None:
        """Nothing in this file may keep the program from starting."""
        if self.saved.problem:
            self.notices.append(f"The saved settings are not used. {self.saved.problem}")
            self.saved.problem = None
        values = self.saved.value.values
        if self._named_file:
            values = _without(_instruments_among(values), _own_instruments(self.config))
        values = self._usable(values)
        self._take(self.config.with_values(values), values, str(self.saved.path))

    def _usable(self, saved: dict[str, Any]) -> dict[str, Any]:
        """The saved values, less those that name something now gone, such as a Scala file."""
        problem = self._problem(self.config, saved)
        if problem is None:
            return saved
        kept: dict[str, Any] = {}
        # The instruments come first, as the chosen one may be among them.
        for key, value in sorted(saved.items(), key=lambda item: not item[0].startswith(_OWN_INSTRUMENTS)):
            if self._problem(self.config, kept | {key: value}) is None:
                kept[key] = value
        if unused := _without(saved, kept):
            self.notices.append(f"The saved {', '.join(unused)} is not used. {problem}")
        return kept

    def _problem(self, config: Config, values: Mapping[str, Any]) -> UserError | None:
        try:
            self._check(config.with_values(values))
        except UserError as error:
            return error
        return None


def load_settings(
    config_path: Path | None = None,
    flags: Mapping[str, Any] | None = None,
    *,
    saved: bool = True,
    check: Check = lambda config: None,
) -> SettingsStore:
    """Gather the settings. Raises UserError for a mistake in a config file or a flag.

    `config_path` replaces both ./config.toml and the saved settings, but for the user's own instruments. Without
    `saved` those settings are neither read nor written. `check` raises UserError for settings that are valid but
    cannot be used, such as a missing Scala file.
    """
    return SettingsStore(config_path, flags or {}, saved, check)


def differences(config: Config, other: Config) -> dict[str, Any]:
    """The values of `config`, by dotted key, that are otherwise in `other`."""
    values, others = (flatten(each.model_dump(mode="json")) for each in (config, other))
    return {key: value for key, value in values.items() if value != others.get(key)}


def _own_instruments(config: Config) -> dict[str, Any]:
    return {_OWN_INSTRUMENTS + name: instrument.model_dump() for name, instrument in config.instruments.items()}


def without_instrument(config: Config) -> Config:
    """A piano's stretch goes too. It lies idle under another instrument, and would otherwise come into force."""
    return config.with_values({_INSTRUMENT: Config().tuning.instrument, "tuning.stretch": ""})


def _without(values: Mapping[str, Any], keys: Container[str]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key not in keys}


def _instruments_among(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if key.startswith(_OWN_INSTRUMENTS)}
