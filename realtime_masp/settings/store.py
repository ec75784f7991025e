"""The effective settings: defaults, ./config.toml, what the user changed in the window, and flags. Later wins."""

import itertools
from collections.abc import Callable, Container, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from realtime_masp.errors import UserError
from realtime_masp.settings.config import Config
from realtime_masp.settings.config_file import (
    NewerFormatError,
    flatten,
    is_ours,
    read_config_file,
    write_config_file,
)
from realtime_masp.settings.folders import config_folder

LOCAL_FILE = Path("config.toml")
_INSTRUMENT = "tuning.instrument"
_OWN_INSTRUMENTS = "instruments."

Check = Callable[[Config], object]


def saved_settings_path() -> Path:
    """The file that holds what the user changed in the window."""
    return config_folder() / "settings.toml"


class SettingsStore:
    """Holds the settings in force, and saves the changes that are made through it. For one thread.

    `notices` are sentences for the user. One is added if a change could not be saved.
    """

    def __init__(self, check: Check | None = None) -> None:
        self.config = Config()
        self.notices: list[str] = []
        self._check = check or (lambda config: None)
        self._origins: dict[str, str] = {}
        self._unchanged = self.config  # without anything that was changed in the window
        self._from_files = self.config  # without the flags too
        self._saved_path: Path | None = None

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
        kept = _without(_own_instruments(self.config), gone)
        config = self.config.with_values({"instruments": {}} | kept | _without(values, gone))
        self._check(config)
        return config

    def change(self, values: Mapping[str, Any]) -> Config:
        """Validate, apply and save values, given by dotted key. On UserError nothing has changed.

        None for one of the user's own instruments deletes it.
        """
        values = flatten(values)
        self._take(self.preview(values), values, "window")
        # What is saved is the validated value, which TOML can always hold.
        valid = flatten(self.config.model_dump(mode="json", exclude_none=True))
        self._save(lambda saved: {key: valid[key] for key in values if key in valid} | _without(saved, values))
        return self.config

    def reset(self) -> Config:
        """Forget every setting that was changed in the window. The user's own instruments are work, and stay."""
        self.config = self._unchanged.with_values(_own_instruments(self.config))
        if self._problem(self.config, {}):  # a flag named an instrument that has since been deleted
            self.config = without_instrument(self.config)
        self._save(lambda saved: {key: value for key, value in saved.items() if key.startswith(_OWN_INSTRUMENTS)})
        return self.config

    def _take(self, config: Config, values: Mapping[str, Any], origin: str) -> None:
        self.config = config
        self._origins.update(dict.fromkeys(values, origin))

    def _save(self, edit: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
        if self._saved_path is None:
            return
        try:
            # Read afresh: another window may have saved other keys since.
            saved = read_config_file(self._saved_path).values if self._saved_path.exists() else {}
            write_config_file(self._saved_path, edit(saved))
        except (UserError, OSError) as error:
            notice = f"The change holds for now, but was not saved. {error}"
            if notice not in self.notices:
                self.notices.append(notice)

    def _load_file(self, path: Path) -> None:
        file = read_config_file(path)
        self._take(file.applied_to(self.config), file.values, str(path))
        self._unchanged = self._from_files = self.config

    def _load_saved(self, path: Path) -> None:
        """Nothing in this file may keep the program from starting."""
        self._saved_path = path
        try:
            if not path.exists():
                return
            file = read_config_file(path)
            if not is_ours(path):
                raise UserError(f"{path}: is cut short.")
            file.applied_to(self.config)
        except (NewerFormatError, OSError) as error:
            self._saved_path = None
            self.notices.append(f"The saved settings are neither used nor changed. {error}")
        except UserError as error:
            self.notices.append(f"The saved settings are damaged, so the defaults are used. {error}{_set_aside(path)}")
        else:
            values = self._usable(file.values)
            self._take(self.config.with_values(values), values, str(path))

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
        self.notices.append(f"The saved {', '.join(_without(saved, kept))} is not used. {problem}")
        return kept

    def _problem(self, config: Config, values: Mapping[str, Any]) -> UserError | None:
        try:
            self._check(config.with_values(values))
        except UserError as error:
            return error
        return None

    def _load_flags(self, flags: Mapping[str, Any]) -> None:
        self._take(self.config.with_values(flags), flags, "flag")
        with suppress(UserError):  # a flag can lean on a saved value, such as an instrument
            self._unchanged = self._unchanged.with_values(flags)
        self._check(self.config)


def load_settings(
    config_path: Path | None = None,
    flags: Mapping[str, Any] | None = None,
    *,
    saved: bool = True,
    check: Check | None = None,
) -> SettingsStore:
    """Gather the settings. Raises UserError for a mistake in a config file or a flag.

    `config_path` replaces both ./config.toml and the saved settings. Without `saved` those are neither read nor
    written. `check` raises UserError for settings that are valid but cannot be used, such as a missing Scala file.
    """
    store = SettingsStore(check)
    if config_path is not None:
        store._load_file(config_path)
    elif is_ours(LOCAL_FILE):
        store._load_file(LOCAL_FILE)
    if saved and config_path is None:
        store._load_saved(saved_settings_path())
    store._load_flags(flags or {})
    return store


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


def _set_aside(path: Path) -> str:
    names = (path.with_name(f"{path.stem}.damaged-{number}.toml") for number in itertools.count(1))
    try:
        return f" The file is kept as {path.rename(next(name for name in names if not name.exists())).name}."
    except OSError:
        return ""
