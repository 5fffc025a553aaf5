"""Each setting is declared once, and everything else follows."""

import inspect
import shlex
from typing import Annotated

import click
import pytest
from chirplab import engine
from chirplab.app.cli.options import Command, request_from, request_options
from chirplab.engine.commands.lines import command_line
from chirplab.engine.settings import choice, declared
from chirplab.engine.tasks.requests import FitRequest, LsoRequest, OverlapRequest, PhasingRequest
from chirplab.screens.widgets.fields import FIELDS
from chirplab.sessions.model import Settings


@pytest.mark.parametrize("kind", [LsoRequest, PhasingRequest, OverlapRequest, FitRequest])
def test_a_public_function_has_its_requests_settings_as_keywords(kind):
    parameters = inspect.signature(getattr(engine, kind.__struct_config__.tag)).parameters
    expected = {
        name: inspect.Parameter.empty if each.required else each.usual
        for name, each in declared(kind).items()
    }
    assert {name: each.default for name, each in parameters.items()} == expected


def test_a_new_setting_gets_its_flag_and_its_command_line():
    class Painted(PhasingRequest, frozen=True, kw_only=True, tag="phasing"):
        wall_colour: Annotated[str, choice("wall colour", ("red", "blue"), "Of the lab.")] = "red"

    @click.command(cls=Command)
    @request_options(Painted)
    def command(**words):
        return request_from(Painted, words)

    request = command.main(shlex.split("1.4 10 --model p5 --wall-colour BLUE"), standalone_mode=False)
    assert command_line(request) == "chirplab phasing 1.4 10 --model P5 --wall-colour blue"
    assert "Of the lab.  [default: red]" in command.get_help(click.Context(command))


def test_the_form_has_a_field_for_each_setting_of_a_computation():
    labels = {
        each.setting.label
        for name, each in declared(Settings).items()
        if name not in ("quantity", "difference")
    }
    assert labels <= {field.label for field in FIELDS}
