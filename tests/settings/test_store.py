import os
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from realtime_masp import Config
from realtime_masp.errors import UserError
from realtime_masp.live.ranges import check_usable
from realtime_masp.music.scale import Scale
from realtime_masp.settings.store import load_settings, saved_settings_path
from realtime_masp.storage.text import write_atomically

VERSION_1 = (Path(__file__).parent.parent / "fixtures" / "settings-version-1.toml").read_text()
OUD = {"strings": ["C2"]}
SCHEMA = Config.model_json_schema()["$defs"]
LIMITS = [
    (f"{table}.{key}", field[limit])
    for table, section in Config()
    for key, field in SCHEMA.get(type(section).__name__, {}).get("properties", {}).items()
    for limit in ("minimum", "maximum")
    if limit in field
]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_later_wins_defaults_then_the_local_file_then_the_window_then_flags():
    Path("config.toml").write_text("realtime_masp_format = 1\n[tuning]\na4_hz = 415\ntranspose = 2\ntonic = 'D'")
    load_settings().change({"tuning.transpose": 3, "tuning.tonic": "E"})
    store = load_settings(flags={"tuning.tonic": "F"})
    assert store.config == Config(tuning={"a4_hz": 415, "transpose": 3, "tonic": "F"})
    origins = [store.origin(f"tuning.{key}") for key in ("names", "a4_hz", "transpose", "tonic")]
    assert origins == ["default", "config.toml", str(saved_settings_path()), "flag"]
    assert load_settings(saved=False).config.tuning.transpose == 2


def test_another_programs_config_toml_is_left_alone():
    Path("config.toml").write_text("baseURL = not even TOML")
    store = load_settings()
    assert (store.config, store.notices) == (Config(), [])


def test_a_named_config_replaces_both_files_and_changes_neither():
    load_settings().change({"tuning.a4_hz": 415})
    Path("config.toml").write_text("realtime_masp_format = 1\ntuning.transpose = 2")
    Path("class.toml").write_text("display.theme = 'light'")
    store = load_settings(Path("class.toml"))
    assert store.config == Config(display={"theme": "light"})
    assert store.change({"tuning.a4_hz": 444}).tuning.a4_hz == 444
    assert load_settings().config.tuning.a4_hz == 415


def test_a_flag_is_not_saved_and_two_windows_keep_each_others_changes():
    first, second = load_settings(flags={"tuning.a4_hz": 415}), load_settings()
    first.change({"display.theme": "light", "input.device": None})
    second.change({"analysis.b": 0.25})
    assert load_settings().config == Config(display={"theme": "light"}, analysis={"b": 0.25})
    assert first.reset() == Config(tuning={"a4_hz": 415})
    assert load_settings().config == Config()


def test_a_refused_change_changes_nothing():
    store = load_settings(check=Scale.from_config)
    for change in ({"tuning.a4_hz": 1}, {"tuning.temperament": "absent.scl"}):
        with pytest.raises(UserError):
            store.change({"display.theme": "light", **change})
    assert store.config == load_settings().config == Config()


def test_every_setting_at_its_limit_survives_a_restart():
    for key, value in LIMITS:
        config = load_settings().change({key: value})
        restarted = load_settings()
        assert (restarted.config, restarted.notices) == (config, [])
        saved_settings_path().unlink()


def test_the_users_own_instruments_survive_a_reset_and_go_only_when_deleted():
    store = load_settings(check=Scale.from_config)
    viol, oud = {"strings": ["D2", "G2"]}, {"strings": ["C2"]}
    store.change({"instruments.viol 2.0": viol, "instruments.oud": oud, "tuning.instrument": "oud"})
    with pytest.raises(UserError, match="no instrument 'oud'"):
        store.change({"instruments.oud": None})
    assert store.reset() == load_settings().config == Config(instruments={"viol 2.0": viol, "oud": oud})
    assert store.change({"instruments.oud": None}) == load_settings().config == Config(instruments={"viol 2.0": viol})
    assert store.change({"instruments.viol 2.0": None}) == load_settings().config == Config()


def test_an_instrument_of_a_config_file_is_not_deleted_only_to_come_back(tmp_path):
    (path := tmp_path / "choir.toml").write_text('[instruments.oud]\nstrings = ["C2"]')
    with pytest.raises(UserError, match="is in a config file"):
        load_settings(path).change({"instruments.oud": None})


def test_an_instrument_chosen_in_the_window_is_the_tuners_alone_and_a_flags_is_shared_until_then():
    load_settings().change({"tuning.instrument": "violin", "tuning.a4_hz": 442})
    assert load_settings().shared == Config(tuning={"a4_hz": 442})
    store = load_settings(flags={"tuning.instrument": "bass"}, check=check_usable)
    assert store.shared.tuning.instrument == "bass"
    assert store.change({"tuning.instrument": "violin"}).tuning.instrument == "violin"
    assert store.shared.tuning.instrument == "chromatic"


def test_a_stretch_that_lies_idle_under_a_guitar_bends_no_other_view_and_need_not_exist():
    load_settings().change({"tuning.instrument": "guitar", "tuning.stretch": "Deleted upright"})
    assert Scale.from_config(load_settings(check=check_usable).shared).piano is None


def test_saved_settings_of_version_1_open():
    write_atomically(saved_settings_path(), VERSION_1)
    store = load_settings(check=Scale.from_config)
    assert (store.config.tuning.a4_hz, store.config.input.channel, store.notices) == (442.5, 2, [])
    assert store.change({"analysis.b": 1}).instruments["bouzouki"].strings[0] == "G2"
    assert load_settings().config == store.config


@pytest.mark.parametrize(
    "damaged", ["", VERSION_1[:30], VERSION_1[:-5], VERSION_1.replace("442.5", '"high"'), "\0" * 99]
)
def test_damaged_saved_settings_give_the_defaults_and_a_notice_and_are_kept_aside(damaged):
    for number in (1, 2):
        write_atomically(saved_settings_path(), damaged)
        store = load_settings()
        assert store.config == Config()
        assert f"kept as settings.damaged-{number}.toml" in store.notices[0]
        assert saved_settings_path().with_name(f"settings.damaged-{number}.toml").read_text() == damaged
    assert load_settings().notices == []


def test_saved_settings_of_a_newer_version_are_neither_used_nor_overwritten():
    write_atomically(saved_settings_path(), newer := VERSION_1.replace("format = 1", "format = 2"))
    store = load_settings()
    assert "Update the program" in store.notices[0]
    assert store.change({"analysis.b": 1}) == Config(analysis={"b": 1})
    store.reset()
    assert saved_settings_path().read_text() == newer


def test_a_saved_scala_file_that_has_gone_costs_only_that_setting():
    write_atomically(saved_settings_path(), VERSION_1 + 'temperament = "moved.scl"\n')
    store = load_settings(check=Scale.from_config)
    assert (store.config.tuning.temperament, store.config.tuning.instrument) == ("equal", "bouzouki")
    assert "tuning.temperament is not used" in store.notices[0]


def test_a_full_disk_leaves_the_old_settings_whole_and_the_change_in_force(monkeypatch):
    store = load_settings()
    store.change({"tuning.a4_hz": 442})

    fsync = os.fsync

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert store.change({"tuning.a4_hz": 415}).tuning.a4_hz == 415
    assert "no space left" in store.saved.problem
    assert load_settings().config.tuning.a4_hz == 442
    assert list(saved_settings_path().parent.glob("*.part")) == []
    store.change({"instruments.oud": OUD})
    monkeypatch.setattr(os, "fsync", fsync)
    store.saved.retry()
    assert (load_settings().config, store.saved.problem) == (store.config, None)


def test_a_tuning_saved_under_a_named_config_is_there_at_the_next_start_with_or_without_it():
    (path := Path("class.toml")).write_text('[instruments.viol]\nstrings = ["D2"]')
    load_settings().change({"tuning.a4_hz": 415, "instruments.viol": OUD})
    store = load_settings(path)
    store.change({"instruments.oud": OUD, "tuning.instrument": "oud"})
    store.reset()
    with pytest.raises(UserError, match=r"is in class\.toml"):  # the file's would be back at the next start
        store.change({"instruments.viol": {"strings": ["G2"]}})
    assert load_settings(path).config == Config(instruments={"viol": {"strings": ["D2"]}, "oud": OUD})
    assert load_settings().config == Config(tuning={"a4_hz": 415}, instruments={"viol": OUD, "oud": OUD})


def test_no_window_replaces_or_deletes_a_tuning_that_another_has_saved():
    load_settings().change({"instruments.old": OUD})
    first, second, viol = load_settings(), load_settings(), {"strings": ["D2"]}
    first.change({"instruments.mine": OUD, "instruments.old": viol})
    with pytest.raises(UserError, match="Another window has saved a tuning called mine"):
        second.change({"instruments.mine": viol})
    second.change({"instruments.old": None, "instruments.yours": viol})
    assert load_settings().config == Config(instruments={"mine": OUD, "old": viol, "yours": viol})


@given(st.text(st.characters() | st.sampled_from("\udce7\x1b\x7f\xa0=.\"'\\\n"), max_size=8))
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_a_name_is_either_refused_or_there_after_a_restart(name):
    saved_settings_path().unlink(missing_ok=True)
    store = load_settings()
    with suppress(UserError):
        store.change({f"instruments.{name}": OUD})
    assert load_settings().config == store.config
