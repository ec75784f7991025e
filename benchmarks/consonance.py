"""How long the Consonance view takes from a change of b to the finished picture: python benchmarks/consonance.py

It drives the real window, with a chord playing through the tracker, so it needs a display (or xvfb-run).
The targets are 100 ms for the H curve and 1 s for the triad map.
"""

import argparse
import gc
import statistics
import time

from PyQt6.QtCore import QEventLoop
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from realtime_masp.live.session import Session
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.consonance.view import ConsonanceView
from realtime_masp.ui.view import Context
from realtime_masp.ui.window import Window

# The defaults, and the dearest that the controls allow: the narrowest partials of the richest timbre.
CASES = (("sine", 10), ("sawtooth", 5))


def redraw_ms(view: ConsonanceView, b_steps: int) -> float:
    page = view.pages.current
    while not view.poll():
        QTest.qWait(10)
    old, start_s = page.chart.values, time.perf_counter()
    view.b.slider.setValue(b_steps)
    while page.chart.values is old:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    page.chart.repaint()
    return 1000 * (time.perf_counter() - start_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=20)
    repeats = parser.parse_args().repeats
    app, store = QApplication(["realtime-masp"]), load_settings()
    with Session(store.config) as session:
        session.set_audible(False)
        window = Window(Context(session, store), "consonance")
        window.resize(1280, 800)
        window.show()
        view = window.view
        assert isinstance(view, ConsonanceView)
        view.hold.click()
        while session.status.state == "preparing":
            QTest.qWait(50)
        gc.freeze()  # as the program does once it is ready
        QTest.qWait(1000)
        for name, page, target_ms in (("H curve", view.intervals, 100), ("triad map", view.triads, 1000)):
            for timbre, sigma_cents in CASES:
                view.timbre.show_value(timbre)
                view.sigma.show_value(sigma_cents)
                view.b.show_value(0.5)
                view.pages.choose(page)
                times_ms = [redraw_ms(view, 9 + 2 * (index % 2)) for index in range(repeats)]
                size = " x ".join(map(str, page.chart.values.shape))
                print(
                    f"{name} ({size}), {timbre}, sigma {sigma_cents} cents: "
                    f"median {statistics.median(times_ms):.0f} ms, worst {max(times_ms):.0f} ms; target {target_ms} ms"
                )
        window.close()
    app.quit()


if __name__ == "__main__":
    main()
