import itertools
import re

import numpy as np

from seisflow.records._gaps import silent


def test_every_short_arrangement_of_zeros_is_marked_as_a_text_search_marks_it():
    traces = np.array(list(itertools.product([0, 2], repeat=8)))
    found = silent(-traces.astype(float).reshape(4, 64, 8)).reshape(256, 8)
    for trace, marks in zip(traces, found, strict=True):
        text = re.sub("^0+|0+$|000+", lambda run: "m" * len(run[0]), "".join(map(str, trace)))
        assert marks.tolist() == [letter == "m" for letter in text]


def test_a_gap_neither_ends_a_mute_nor_counts_as_a_zero():
    trace = np.array([0, np.nan, 0, 1, 0, np.nan, 0, 1])
    assert np.flatnonzero(silent(trace)).tolist() == [0, 2]
