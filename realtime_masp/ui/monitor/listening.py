"""What the Monitor listens to: any sound, a singer over accompaniment, or several voices."""

from realtime_masp.music.instruments import chosen_instrument
from realtime_masp.settings.analysis import MAX_VOICES
from realtime_masp.settings.config import Config
from realtime_masp.settings.display import Listening
from realtime_masp.settings.store import SettingsStore, without_instrument

SETTING = "display.listen_to"
CHOICES = (("Any sound", "any"), ("Singer over backing", "singer"), ("Several voices", "voices"))


def listening(store: SettingsStore) -> Listening:
    """`--voices` and `--instrument voice` say how it starts, whatever was chosen the last time."""
    config = store.shared
    if store.origin(SETTING) != "window":
        if config.analysis.voices > 1:
            return "voices"
        if _is_for_a_singer(config):
            return "singer"
    return config.display.listen_to


def tracker_config(store: SettingsStore) -> Config:
    config, choice = store.shared, listening(store)
    if choice == "singer" and not _is_for_a_singer(config):
        config = config.with_values({"tuning.instrument": "voice"})
    elif choice == "any" and _is_for_a_singer(config):
        config = without_instrument(config)
    voices = (config.analysis.voice_columns or MAX_VOICES) if choice == "voices" else 1
    return config.with_values({"analysis.voices": voices})


def _is_for_a_singer(config: Config) -> bool:
    return chosen_instrument(config).kind == "voice"
