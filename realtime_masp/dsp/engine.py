"""One frame, stage by stage, and the single compiled entry point that runs the stages over a block."""

from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp import frames as column
from realtime_masp.dsp.native.kernels import Floats, State, layout, outline
from realtime_masp.dsp.pitch.background import BACKGROUND, follow_background
from realtime_masp.dsp.pitch.candidates import SHORTLIST, shortlist
from realtime_masp.dsp.pitch.choice import CHOICE, choose, highest_peak
from realtime_masp.dsp.pitch.combs import COMBS, lay_combs
from realtime_masp.dsp.pitch.evidence import EVIDENCE, LEVEL, gather_evidence
from realtime_masp.dsp.pitch.features import FEATURES, describe_candidates, describe_frame
from realtime_masp.dsp.pitch.frame_skip import FRAME_SKIP, SURE, can_skip
from realtime_masp.dsp.pitch.periodicity import PERIODICITY, extend_bands, measure_periodicity
from realtime_masp.dsp.pitch.pitch_memory import PITCH_MEMORY, remember
from realtime_masp.dsp.pitch.refinement import REFINEMENT, refine
from realtime_masp.dsp.pitch.scorer import SCORER, score
from realtime_masp.dsp.spectrum.constant_q import TRANSFORM, power_spectrum, transform
from realtime_masp.dsp.spectrum.harmonicity import harmonicity
from realtime_masp.dsp.spectrum.loudness import LOUDNESS, measure_loudness
from realtime_masp.dsp.spectrum.masp import PRODUCT, multiply, redraw, scale_by_loudness
from realtime_masp.dsp.spectrum.partials import PARTIALS, find_partials
from realtime_masp.dsp.spectrum.probe import PROBE
from realtime_masp.dsp.spectrum.pyramid import LOOK_AHEAD_HOPS, PYRAMID, extend, make_room
from realtime_masp.dsp.spectrum.resampler import RESAMPLER, gather, resample
from realtime_masp.dsp.tuner.reading import TUNER, is_misheard, read_tuner
from realtime_masp.dsp.voices.ensemble import ENSEMBLE, hear_voices

ENGINE = layout(
    resampler=RESAMPLER,
    pyramid=PYRAMID,
    loudness=LOUDNESS,
    transform=TRANSFORM,
    partials=PARTIALS,
    product=PRODUCT,
    harmonicity=PRODUCT,
    periodicity=PERIODICITY,
    background=BACKGROUND,
    combs=COMBS,
    evidence=EVIDENCE,
    shortlist=SHORTLIST,
    features=FEATURES,
    scorer=SCORER,
    pitch_memory=PITCH_MEMORY,
    choice=CHOICE,
    frame_skip=FRAME_SKIP,
    probes=PROBE,
    refinement=REFINEMENT,
    tuner=TUNER,
    ensemble=ENSEMBLE,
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
def take_hop(s: State, tables: Floats) -> None:
    """Add the gathered 10 ms to the recent past."""
    make_room(s.pyramid)
    resample(s.resampler, tables, s.pyramid.samples[0], s.pyramid.end[0])
    extend(s.pyramid)
    extend_bands(s.periodicity, s.pyramid)
    measure_loudness(s.loudness, s.pyramid)
    s.hops += 1


@outline
def take_spectra(s: State, tables: Floats) -> None:
    """From the recent past to the MASP spectrum, and to what is new in the sound."""
    partials, table = s.partials, tables[s.transform_table :]
    transform(s.transform, table, s.pyramid)
    find_partials(partials, s.transform, table, s.pyramid)
    redraw(s.product, partials.octave, partials.share, partials.count)
    multiply(s.product)
    follow_background(s.background, s.transform, partials.strongest)
    gather_evidence(s.evidence, s.transform, s.background, partials.strongest, s.product)


@outline
def describe(s: State, frames: int) -> None:
    """The candidates and their features, `frames` after the last ones."""
    measure_periodicity(s.periodicity, frames)
    lay_combs(s.combs, s.pyramid, frames)
    shortlist(s.shortlist, s.product, s.partials, s.evidence, s.background, s.periodicity, s.combs)
    describe_candidates(s)
    describe_frame(s.features, s.loudness, s.partials, s.background, s.periodicity, s.combs)


@outline
def _choose_pitch(s: State, weights: Floats) -> tuple[float, float]:
    """Hz, or NaN, and the confidence."""
    skip, is_skipped = s.frame_skip, can_skip(s.frame_skip, s.transform)
    if not is_skipped:
        describe(s, 1 + skip.skipped)
        score(s.scorer, weights, s.features, s.pitch_memory, s.shortlist.count)
        remember(s.pitch_memory, 1 + skip.skipped)
        choose(s.choice, s.scorer, s.pitch_memory, s.features)
    hz, confidence = skip.sure_hz if is_skipped else s.choice.hz, s.choice.confidence
    skip.skipped, skip.sure_hz = is_skipped, 0.0
    if s.loudness.power <= s.gate:
        return np.nan, 0.0
    if s.highest_peak:
        hz, confidence = highest_peak(s.choice, s.shortlist, s.features)
    if not np.isnan(hz):
        hz = refine(s.refinement, s.probes, s.pyramid, hz)
        if confidence > SURE and s.refinement.has_agreed and not (is_skipped or s.highest_peak):
            skip.sure_hz = hz
    return hz, confidence


@outline
def _frame(s: State, tables: Floats, row: NDArray[np.float64], spectra: Floats) -> None:
    partials = s.partials
    take_spectra(s, tables)
    scale_by_loudness(s.product, power_spectrum(s.transform, spectra), spectra[s.transform.bins :])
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
    read_tuner(s.tuner, s.pyramid, spectra, hz, s.loudness.power, row)
    row[column.OUTSIDE] = np.nan if is_misheard(s.tuner) else outside_hz * s.clock
    if s.ensemble.columns.count:
        hear_voices(s.ensemble, s.pyramid, s.loudness.power <= s.gate, s.clock, row)


def run(state: NDArray[np.void], tables: Floats, samples: Floats, rows: NDArray[np.float64]) -> None:
    """The entry point. Feeds `samples` in and fills `rows`: there must be one for each frame that they complete."""
    s, start, done = state[0], 0, 0
    while True:
        start, ready = gather(s.resampler, samples, start)
        if not ready:
            return
        take_hop(s, tables)
        if s.hops >= LOOK_AHEAD_HOPS and done < len(rows):
            row = rows[done]
            _frame(s, tables, row, row[column.COLUMNS :].view(np.float32))
            done += 1
