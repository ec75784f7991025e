"""Which recordings of a corpus folder are kept out of a fit, to be judged on."""

import re

# Whole instruments, singers with their accompaniments, speakers, drones and noises. Of FDA, which has only two
# speakers, every third sentence.
_PATHS = re.compile(
    r"""
    freepats/piano-upright/ | kala-ukulele/ | karoryfer/(double-bass-pizz|voice|guitar-electric)/ | learman/
    | tonejs/(bass-electric|cello|clarinet|flute|harmonium|trombone|tuba)/
    | (mir-1k/)?(Ani|bobon|tammy)_ | vocadito/ | bach10/.*-(saxophone) | tanpura/
    | fda/..0(03|06|09|12|15|18|21|24)
    | blanket-(wind|city|coffee-shop) | esc10-(rain-3|waves-3|ticks-3)
    """,
    re.VERBOSE,
)
_GROUPS = re.compile(
    r"""
    celtic-harp | erhu | person000(05|11|15|21|26|34) | f4 | m5 | ksp | slt
    | arroyo-house | old-home | ballrooms | craft-coffee-shop | domesticlivingroom | standrewschurch
    | phoenix-convention-center | arthur-sykes-rymer-auditorium
    | bach10/0[57] | csd/2
    """,
    re.VERBOSE,
)


def is_held_out(row: dict[str, str]) -> bool:
    """`row` is one of a manifest."""
    return bool(_PATHS.match(row["path"]) or _GROUPS.fullmatch(row.get("group", "")))
