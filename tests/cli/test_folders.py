from tests.audio.recordings import clean, save


def test_phone_memos_are_found_and_what_is_passed_over_is_named(command, tmp_path):
    (folder := tmp_path / "memos").mkdir()
    memo = save(folder / "a.m4a", clean()).read_bytes()
    for name in ("b.qta", "c.MOV", "d.mkv", "e.dss", "a.f0.csv", ".hidden"):
        (folder / name).write_bytes(memo)
    result = command("analyze", "memos", "-o", "results")
    assert (result.status, sorted(path.stem for path in (tmp_path / "results").iterdir())) == (0, [*"abcd"])
    assert "memos: passed over, as not named like sound: e.dss.\n" in result.err
