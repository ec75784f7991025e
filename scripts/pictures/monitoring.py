"""The Monitor, hearing a generated singer whose last note loses its first two partials."""

from benchmarks.singer import singer
from scripts.pictures.camera import Camera


def retake(camera: Camera) -> None:
    with camera.opened("monitor", size=(1280, 800)):
        camera.play(singer(thin_from_s=7.2, last_note_s=8), "Generated singer", seconds=8.8)
        camera.save("monitor")
