import subprocess
import sys

import numpy as np
import pytest

from windward.terrain.dem import morphometry

PLANE_M = np.tile(np.arange(8, dtype=np.float32) * 3, (8, 1))


def test_richdem_is_silent_without_redirecting_the_caller_s_standard_error():
    code = (
        "import os, numpy as np; from windward.terrain.dem.morphometry import *; del os.dup2; "
        "flat = np.ones((50, 50)); slope_pct(flat, 30); drain(flat, flat > 0, 30)"
    )
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "", "")


def test_a_helper_process_that_has_died_is_replaced():
    assert morphometry.slope_pct(PLANE_M, 30) == pytest.approx(10)
    morphometry._helper._process.kill()
    morphometry._helper._process.wait()
    assert morphometry.slope_pct(PLANE_M, 30) == pytest.approx(10)
