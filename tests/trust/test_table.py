"""A quick, seeded part of the table of estimators against defects."""

import runpy
import zlib
from pathlib import Path

import pytest

from seisflow.testing._verdicts import wrong_in_silence

ROWS = runpy.run_path(str(Path(__file__).with_name("table.py")))["all_rows"]()


@pytest.mark.parametrize("name", ROWS)
def test_an_estimator_is_right_on_a_sound_record_and_right_or_flagged_on_a_damaged_one(name):
    trial = ROWS[name]
    records = trial.sound(trial.model(), 0)
    sound = trial.run(records)
    assert sound.miss < 5, sound
    if defects := list(trial.damage):
        defect = defects[zlib.crc32(name.encode()) % len(defects)]
        assert not wrong_in_silence([(trial.run(trial.damaged(records, defect, 0)), sound)]), defect
