"""The `bank` command, which places templates over ranges of masses and spins."""

from typing import Any

import click

from ...engine.commands.outputs import Computed
from ...engine.reports.banks.files import BANK_WRITERS, HDF5_ENDINGS, require_h5py
from ...engine.reports.banks.placement import bank_notes
from ...engine.reports.documents import ending_among
from ...engine.reports.figures.export import PICTURES
from ...engine.reports.text import describe_settings
from ...engine.studies.bands import band_used
from ...engine.studies.banks.parts import settle_bank
from ...engine.studies.banks.placement import MAX_TEMPLATES, BankRequest
from ...engine.tasks.inputs import gather
from .boxes import print_wrapped
from .exports import export_options
from .options import Command, examples, job_options, request_from, request_options, settings_among
from .studies import run_study


def _place(**words: Any) -> None:
    request = request_from(BankRequest, settings_among(BankRequest, words))
    if ending_among(words["output"] or "", HDF5_ENDINGS):
        require_h5py()
    # It is settled here so that a session's job, which holds it so, is found again.
    request = settle_bank(request, gather(request))

    def show(study: Computed[BankRequest]) -> None:
        print_wrapped(*describe_settings(request, band_used(*study)).splitlines())
        print_wrapped(*bank_notes(request, study.outcomes))
        if not words["output"]:
            print_wrapped("Nothing was written; add --output bank.hdf to keep the templates.")

    run_study(request, words, show, label=f"bank of about {request.estimate:,} templates")


command = click.command(
    cls=Command,
    help=f"""Place a bank of templates over masses and aligned spins.

    At most 1% of fresh injections fall under the minimal match, and it ends by measuring that share. PyCBC's
    search reads the .hdf and .xml files. A bank that is estimated at over {MAX_TEMPLATES:,} templates is
    refused.
    """,
    epilog=examples(
        "bank --template TaylorF2 --m1 1.3 1.5 --m2 1.3 1.5 --noise aligo --f-low 25 --output bns.xml",
        "bank --template imr --m1 10 50 --m2 10 50 --spin1 -0.9 0.9 --noise a-plus --output bbh.hdf",
        "bank --template P4 --m1 5 10 --m2 5 10 --smaller --session p4.json --output p4.csv",
    ),
)(request_options(BankRequest)(job_options(export_options(_place, (*BANK_WRITERS, *PICTURES)))))
