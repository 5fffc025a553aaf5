"""Sites and a place in the sky, typed into the app a piece at a time."""

import chirplab
import pytest


@pytest.mark.slow
async def test_the_header_and_the_form_follow_the_place(running):
    place = {"noise": "a-plus@H1,a-plus@L1", "distance": 100, "sky": (1.95, -1.27), "gps": 1126259462.4}
    snr = chirplab.snr((1.4, 10), "TaylorF2", **place).snr
    async with running(size=(160, 50)) as user:
        await user.command("a-plus@H1,a-plus@L1 signal TaylorF2 distance 100 sky 1.95 -1.27")
        await user.sees("needs gps")
        await user.command("gps 1126259462.4")
        await user.sees("RA 1.95, dec -1.27", f"SNR {snr:.3g}")
        await user.command("snr")
        await user.sees("--sky 1.95 -1.27", "--gps 1126259462.4")
