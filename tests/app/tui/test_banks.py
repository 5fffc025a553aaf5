"""Template banks in the app."""

from pathlib import Path


async def test_a_bank_is_placed_and_checked_as_jobs(running):
    async with running((120, 40)) as user:
        await user.command("bank --template TaylorF2 --m1 9.9 10 --m2 9.9 10")
        await user.sees("templates of TaylorF2", "of fresh injections")
        Path("small.csv").write_text("mass1,mass2\n10,10\n")
        await user.command("coverage small.csv --template TaylorF2 --m1 9.9 10 --m2 9.9 10 --injections 50")
        await user.sees("Lowest match with small.csv", "Events kept")
        assert [job.status for job in user.jobs] == ["done", "done"]


async def test_the_form_of_a_bank_starts_around_the_binary_on_view(running):
    async with running((120, 40)) as user:
        await user.command("bank")
        await user.sees("--m1 1.33 1.47 --m2 9.5 10.5")
