import numpy as np

import comove as cm


def test_random_phases_leave_no_trace_of_the_timing():
    wave = np.sin(2 * np.pi * np.arange(24) / 12)
    copies = cm.stats.random_phases(wave, 400, random_state=0)
    assert np.abs(np.mean(copies, axis=0)).max() < 0.15
