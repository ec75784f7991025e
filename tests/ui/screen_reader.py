"""A client of AT-SPI, through the library that Orca uses. It prints what a screen reader would speak.

Each line is JSON: the time, and the name of what has just taken the focus, or its new name. Each line of standard
input is the number of an X keysym, which is pressed.
"""

import ctypes
import json
import os
import time

atspi, glib = ctypes.CDLL("libatspi.so.0"), ctypes.CDLL("libglib-2.0.so.0")
atspi.atspi_accessible_get_name.restype = ctypes.c_char_p
atspi.atspi_event_listener_new.restype = ctypes.c_void_p
KEY_SYM = 3


class Event(ctypes.Structure):
    _fields_ = (("type", ctypes.c_char_p), ("source", ctypes.c_void_p), ("detail", ctypes.c_int))


def main():
    focus = None

    @ctypes.CFUNCTYPE(None, ctypes.POINTER(Event), ctypes.c_void_p)
    def hear(pointer, _):
        nonlocal focus
        event = pointer.contents
        if event.type.endswith(b"focused") and event.detail:
            focus = event.source
        elif event.type.endswith(b"focused") or event.source != focus:
            return
        name = atspi.atspi_accessible_get_name(ctypes.c_void_p(event.source), None)
        print(json.dumps([time.monotonic(), (name or b"").decode()]), flush=True)

    atspi.atspi_init()
    listener = ctypes.c_void_p(atspi.atspi_event_listener_new(hear, None, None))
    for kind in (b"object:state-changed:focused", b"object:property-change:accessible-name"):
        assert atspi.atspi_event_listener_register(listener, kind, None)
    print(json.dumps([time.monotonic(), "listening"]), flush=True)
    os.set_blocking(0, False)
    while True:
        while glib.g_main_context_iteration(None, False):
            pass
        try:
            if not (keys := os.read(0, 4096)):
                return
        except BlockingIOError:
            time.sleep(0.01)
        else:
            for key in keys.split():
                atspi.atspi_generate_keyboard_event(ctypes.c_long(int(key)), None, KEY_SYM, None)


if __name__ == "__main__":
    main()
