"""Which recordings of a corpus folder are kept out of a fit, to be judged on."""

import re

# Whole instruments, singers and noises. Of speech, which has only two speakers, every third sentence.
_HELD_OUT = re.compile(
    r"""
    freepats/piano-upright/ | kala-ukulele/ | karoryfer/(double-bass-pizz|voice|guitar-electric)/ | learman/
    | tonejs/(bass-electric|cello|clarinet|flute|harmonium|trombone|tuba)/
    | mir-1k/(Ani|bobon|tammy)_ | vocadito/ | bach10/.*-(saxophone)
    | fda/..0(03|06|09|12|15|18|21|24)
    | blanket-wind | esc10-(rain-3|waves-3|ticks-3)
    """,
    re.VERBOSE,
)


def is_held_out(path: str) -> bool:
    """`path` is as a manifest gives it."""
    return _HELD_OUT.match(path) is not None
