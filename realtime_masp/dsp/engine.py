"""One frame, stage by stage, and the single compiled entry point that runs the stages over a block."""

from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp import frames as column
from realtime_masp.dsp.native.kernels import Floats, State, layout, outline
from realtime_masp.dsp.pitch.candidates import SHORTLIST, shortlist
from realtime_masp.dsp.pitch.evidence import EVIDENCE, LEVEL, gather_evidence
from realtime_masp.dsp.pitch.features import FEATURES, describe_candidates, describe_frame
from realtime_masp.dsp.pitch.interference import INTERFERENCE, is_interference
from realtime_masp.dsp.pitch.periodicity import PERIODICITY, extend_bands, measure_periodicity
from realtime_masp.dsp.pitch.polish import POLISH, polish
from realtime_masp.dsp.pitch.recall import RECALL
from realtime_masp.dsp.pitch.scorer import SCORER, score
from realtime_masp.dsp.spectrum.constant_q import TRANSFORM, power_spectrum, transform
from realtime_masp.dsp.spectrum.harmonicity import harmonicity
from realtime_masp.dsp.spectrum.loudness import LOUDNESS, measure_loudness
from realtime_masp.dsp.spectrum.masp import PRODUCT, multiply, redraw, scale_by_loudness
from realtime_masp.dsp.spectrum.partials import PARTIALS, find_partials
from realtime_masp.dsp.spectrum.probe import PROBE
from realtime_masp.dsp.spectrum.pyramid import LOOK_AHEAD_HOPS, PYRAMID, extend, make_room
from realtime_masp.dsp.spectrum.resampler import RESAMPLER, gather, resample
from realtime_masp.dsp.tuner.fading import kept_on_its_note
from realtime_masp.dsp.tuner.reading import TUNER, read_tuner

# A pitch is shown when it is likely, or when the sound surely has one and the doubt is only over which.
LEAST_CONFIDENCE, SURELY_PITCHED = 0.55, 0.95

ENGINE = layout(
    resampler=RESAMPLER,
    pyramid=PYRAMID,
    loudness=LOUDNESS,
    transform=TRANSFORM,
    partials=PARTIALS,
    product=PRODUCT,
    harmonicity=PRODUCT,
    periodicity=PERIODICITY,
    evidence=EVIDENCE,
    shortlist=SHORTLIST,
    features=FEATURES,
    scorer=SCORER,
    recall=RECALL,
    probes=PROBE,
    polish=POLISH,
    interference=INTERFERENCE,
    tuner=TUNER,
    hops="i8",
    # Where these start in the tables, of which the resampler's is the first.
    transform_table="i8",
    scorer_table="i8",
    gate="f8",
    low_hz="f8",
    high_hz="f8",
    clock="f8",  # true Hz per measured Hz
    highest_peak="?",
)

Run = Callable[[NDArray[np.void], Floats, Floats, NDArray[np.float64]], None]


@numba.njit(fastmath=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)  # type: ignore[untyped-decorator]
def _seconds(frame: int) -> float:
    """Without fast math, which would multiply by 0.01 and make 0.35000000000000003."""
    return frame / column.FRAME_RATE


@outline
def _choose_pitch(s: State, weights: Floats) -> tuple[float, float]:
    """Hz, or NaN, and the confidence."""
    gather_evidence(s.evidence, s.transform, s.partials.strongest, s.product)
    measure_periodicity(s.periodicity)
    shortlist(s.shortlist, s.product, s.partials, s.evidence, s.periodicity)
    describe_candidates(s.features, s.shortlist, s.partials, s.evidence, s.product, s.periodicity, s.loudness.power)
    describe_frame(s.features, s.loudness, s.partials, s.periodicity)
    score(s.scorer, weights, s.features, s.recall, s.shortlist.count)
    if s.highest_peak:
        hz, confidence = float(s.features.hz[0]), s.scorer.pitched
    else:
        hz, confidence = 2.0 ** s.recall.octave[s.scorer.likeliest], float(s.scorer.support[s.scorer.likeliest])
        hz = kept_on_its_note(s.tuner.fading, s.tuner.note, hz, s.loudness.power)
    if s.loudness.power <= s.gate:
        return np.nan, 0.0
    confidence = min(confidence, 1.0)
    if confidence < LEAST_CONFIDENCE and s.scorer.pitched < SURELY_PITCHED:
        return np.nan, confidence
    hz = polish(s.polish, s.probes, s.pyramid, hz)
    if is_interference(s.interference, hz, s.polish.power, s.loudness.power):
        return np.nan, 0.0
    return hz, confidence


@outline
def _frame(s: State, tables: Floats, row: NDArray[np.float64], spectra: Floats) -> None:
    partials, bins, table = s.partials, s.transform.bins, tables[s.transform_table :]
    transform(s.transform, table, s.pyramid)
    find_partials(partials, s.transform, table, s.pyramid)
    redraw(s.product, partials.octave, partials.share, partials.count)
    multiply(s.product)
    scale_by_loudness(s.product, power_spectrum(s.transform, spectra), spectra[bins:])
    hz, confidence = _choose_pitch(s, tables[s.scorer_table :])
    hz, outside_hz = (hz, np.nan) if s.low_hz <= hz <= s.high_hz else (np.nan, hz)
    row[column.TIME] = _seconds(s.hops - LOOK_AHEAD_HOPS)
    row[column.FREQUENCY], row[column.CONFIDENCE] = hz * s.clock, confidence
    row[column.LEVEL] = 10 * np.log10(s.loudness.power)
    row[column.HARMONICITY] = harmonicity(s.harmonicity, partials) if s.loudness.power > s.gate else np.nan
    row[column.FUNDAMENTAL] = np.nan
    if not np.isnan(hz):
        place = (np.log2(hz) - s.product.lowest_octave) * s.product.bins_per_octave + s.features.offsets[0]
        row[column.FUNDAMENTAL] = min(0.0, 10 * np.log10(2.0) * s.evidence.bands[LEVEL, s.features.band_of[int(place)]])
    read_tuner(s.tuner, s.pyramid, hz, s.loudness.power, row)
    row[column.OUTSIDE] = outside_hz * s.clock


def entry_point(sources: str) -> Run:
    """The function to compile. `sources` is a digest of every module that it calls."""

    def run(state: NDArray[np.void], tables: Floats, samples: Floats, rows: NDArray[np.float64]) -> None:
        """Feed `samples` in and fill `rows`, of which there must be one for each frame that they complete."""
        # Numba's cache watches this file alone. It also keys on closure variables, so this one covers the others.
        len(sources)
        s, start, done = state[0], 0, 0
        while True:
            start, ready = gather(s.resampler, samples, start)
            if not ready:
                return
            make_room(s.pyramid)
            resample(s.resampler, tables, s.pyramid.samples[0], s.pyramid.end[0])
            extend(s.pyramid)
            extend_bands(s.periodicity, s.pyramid)
            measure_loudness(s.loudness, s.pyramid)
            s.hops += 1
            if s.hops >= LOOK_AHEAD_HOPS and done < len(rows):
                row = rows[done]
                _frame(s, tables, row, row[column.COLUMNS :].view(np.float32))
                done += 1

    return run
