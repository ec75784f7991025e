"""Only the plug-ins that the window uses. The others would bring in GTK, Qt's PDF reader and its network."""

import re

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

USED = re.compile(r"q(windows|cocoa|xcb|offscreen|wayland(-generic)?|svg(icon)?|xdgdesktopportal)\.|xdg-shell|adwaita")
INPUT_METHODS_AND_FRAME = re.compile(r"inputcontextplugin|bradient")

hiddenimports, binaries, datas = add_qt6_dependencies(__file__)
binaries = [entry for entry in binaries if USED.search(entry[0]) or INPUT_METHODS_AND_FRAME.search(entry[0])]
