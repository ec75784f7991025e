from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config


def scale_with(**tuning):
    return Scale.from_config(Config(tuning=tuning))


def read(hz, **tuning):
    """The name and the cents that a pitch is given."""
    scale = scale_with(**tuning)
    target = scale.nearest(hz)
    return target.name, scale.cents(hz, target)
