import numpy as np
from chirplab.engine.matching.profile.steps import bounded_step


def test_a_coordinate_that_stays_put_may_start_past_its_limit_by_rounding():
    low, high = np.array((1e-17, -1.0)), np.ones(2)
    step = bounded_step(np.eye(2), np.array((0.0, -3.0)), low, high, None)
    np.testing.assert_allclose(step, (0, 1), atol=1e-15)
