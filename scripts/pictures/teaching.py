"""The Classroom and the Consonance view, after the keys that the page names."""

from scripts.pictures.camera import Camera

# Made up, for sawtooth and for sine tones.
VOTES = (1, 6, 17, 22, 20, 5, 25, 14, 19, 8, 2, 24), (3, 9, 18, 21, 19, 13, 22, 17, 20, 15, 12, 23)
BALLOTS = [" Down ".join(" ".join(str(count)) for count in votes) + " Return" for votes in VOTES]
# In turn: the picture's name, the view, the keys to press, and the seconds to let it play.
SHOTS = (
    ("missing-fundamental", "classroom", "3", 1),
    ("rivals", "classroom", "R Right Right 2", 1),
    ("melody", "classroom", "Right Right", 11.3),
    ("sweep", "classroom", "Right Right", 13.7),
    ("product", "classroom", "M P 1 2", 1),
    ("chord", "classroom", "C G S", 6.5),
    ("intervals", "consonance", "H", 1.5),
    ("triads", "consonance", "T", 1.5),
    ("vote", "consonance", f"V {'Up ' * 11} {BALLOTS[0]}", 1.5),
)


def retake(camera: Camera) -> None:
    with camera.opened("classroom", theme="light", size=(960, 640)) as window:
        for name, view, keys, seconds in SHOTS:
            window.show_view(view)
            if name == "vote":  # first on the sine tones of the last picture
                camera.press(f"V {BALLOTS[1]}")
            if view == "consonance":
                window.view.timbre.show_value("sine" if name == "triads" else "sawtooth")
                window.view.poll()
            camera.press(keys)
            camera.wait(seconds)
            while view == "consonance" and not window.view.poll():
                camera.wait(0.1)
            camera.wait(0.1)  # for the numbers to be drawn
            camera.save(f"teaching-{name}")
