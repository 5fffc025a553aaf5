"""Everything a user can do. Keys, palette, footer and help are all made from this one list."""

from typing import NamedTuple

from textual.binding import Binding, BindingType

EVERYWHERE = "app"
_ALL_PAGES = 10**6  # Pages enough to reach either end of a list.
_KEY_NAMES = {
    "question_mark": "?",
    "colon": ":",
    "plus": "+",
    "minus": "-",
    "equals_sign": "=",
    "escape": "esc",
}


class Action(NamedTuple):
    """A key's action, whose `call` runs on the screen named by `scope`. With a `hint` it is in the footer."""

    scope: str
    keys: str
    call: str
    title: str
    hint: str = ""

    @property
    def key_names(self) -> list[str]:
        return [_KEY_NAMES.get(key, key) for key in self.keys.split(",")]

    @property
    def needs_axes(self) -> bool:
        return self.call.startswith(("cursor", "zoom", "pan", "log", "reset"))


def _scope(scope: str, *rows: tuple[str, ...]) -> tuple[Action, ...]:
    return tuple(Action(scope, *row) for row in rows)


_CHART = (
    ("l,right", "cursor(1, 0)", "Move the cursor right", "cursor"),
    ("h,left", "cursor(-1, 0)", "Move the cursor left"),
    ("k,up", "cursor(0, 1)", "Move a map's cursor up, or pan up"),
    ("j,down", "cursor(0, -1)", "Move a map's cursor down, or pan down"),
    ("plus,equals_sign", "zoom(2)", "Zoom in", "zoom"),
    ("minus", "zoom(0.5)", "Zoom out"),
    ("L", "pan(1, 0)", "Pan right"),
    ("H", "pan(-1, 0)", "Pan left"),
    ("X", "log('x')", "Switch the horizontal log axis"),
    ("Y", "log('y')", "Switch the vertical log axis"),
    ("0", "reset_view", "Reset zoom, axes and cursor"),
    ("y", "copy", "Copy the command line", "copy"),
    ("w", "export", "Export to a file", "export"),
    ("W", "export(False)", "Export, with no caption on a picture"),
)
_RESULTS = (
    ("pagedown", "turn(1)", "Scroll the results and their notes down"),
    ("pageup", "turn(-1)", "Scroll the results and their notes up"),
)
_PAGING = (
    ("pagedown", "turn(1)", "Go down a page", "page"),
    ("pageup", "turn(-1)", "Go up a page"),
    ("end", f"turn({_ALL_PAGES})", "Go to the end", "last"),
    ("home", f"turn({-_ALL_PAGES})", "Go to the start"),
)

ACTIONS = (
    *_scope(
        "explore",
        ("n", "order(1)", "Raise the order", "order"),
        ("N", "order(-1)", "Lower the order"),
        ("g", "quantity(1)", "Plot the next quantity", "plot"),
        ("G", "quantity(-1)", "Plot the previous quantity"),
        ("e,tab", "sidebar", "Edit the settings", "edit"),
        ("o", "queue('overlap')", "Queue the overlap of each model", "overlap"),
        ("f", "queue('fit')", "Queue a fit of each model", "fit"),
        ("b", "binary(1)", "Select the next binary", "binary"),
        ("B", "binary(-1)", "Select the previous binary"),
        ("a", "mass(0, 1)", "Raise the first mass", "m1"),
        ("A", "mass(0, -1)", "Lower the first mass"),
        ("z", "mass(1, 1)", "Raise the second mass", "m2"),
        ("Z", "mass(1, -1)", "Lower the second mass"),
        ("c", "kappa0(1)", "Raise κ₀", "κ₀"),
        ("C", "kappa0(-1)", "Lower κ₀"),
        ("t", "family('T')", "Show or hide Taylor models", "Taylor"),
        ("p", "family('P')", "Show or hide Padé models", "Padé"),
        ("x", "family('X')", "Show or hide the reference X"),
        ("d", "difference", "Plot the difference from the signal"),
        ("i", "choose_quantity", "Choose the quantity from a list"),
        ("m", "notes", "Read the notes and warnings in full"),
        ("v", "keep_view", "Keep this view in the session"),
        ("enter", "queue_plot", "Compute this plot as a job"),
        *_RESULTS,
        *_CHART,
    ),
    *_scope(
        "form",
        ("enter", "edit", "Edit the field or open its list; so does a click, or typing", "edit"),
        ("j,down,tab", "move(1)", "Go to the next field", "next"),
        ("k,up,shift+tab", "move(-1)", "Go to the previous field"),
        ("l,right", "cycle(1)", "Take the field's next choice", "choose"),
        ("h,left", "cycle(-1)", "Take the field's previous choice"),
        ("escape", "leave", "Go back to the plot", "back"),
    ),
    *_scope(
        "typing",
        ("enter", "", "Apply what was typed", "apply"),
        ("escape", "", "Cancel, and keep the old value", "cancel"),
        ("tab", "", "Complete a name or a path", "complete"),
    ),
    *_scope(
        "setup",
        ("a", "add_binary", "Add a binary", "add"),
        ("d", "remove_binary", "Remove this binary", "remove"),
        ("f", "pick_noise", "Pick a noise file", "noise file"),
        *_RESULTS,
    ),
    *_scope(
        "jobs",
        ("enter,l,right", "job('open')", "Open the result", "view"),
        ("j,down", "move(1)", "Go to the next job"),
        ("k,up", "move(-1)", "Go to the previous job"),
        ("c", "job('cancel')", "Cancel the job", "cancel"),
        ("r", "job('rerun')", "Run the job again", "rerun"),
        ("e", "job('load')", "Load the job's settings", "load"),
        ("t", "sort", "Sort by the next column", "sort"),
        ("d", "job('delete')", "Delete the job", "delete"),
        ("y", "copy", "Copy the command line", "copy"),
        ("w", "export", "Export all overlaps and fits as CSV", "export"),
        *((keys, call, title) for keys, call, title, *_ in _PAGING),
    ),
    *_scope(
        "compare",
        ("escape", "close", "Go back to the grid", "back"),
        ("t", "table", "Show or hide the full table", "table"),
        ("o", "sort", "Sort the table by the next column", "sort"),
        ("n", "notes", "Read the verdict and its notes in full", "notes"),
        ("enter", "enlarge", "Give the model's plot the whole screen", "plot"),
        ("d", "plot('dephasing')", "Plot the model's dephasing"),
        ("a", "plot('ambiguity')", "Plot the model's ambiguity function"),
        ("c", "queue", "Keep the comparison as a job", "keep"),
        ("l,right", "cursor(1, 0)", "Go to the next order, or right in a plot", "move"),
        ("h,left", "cursor(-1, 0)", "Go to the previous order, or left in a plot"),
        ("j,down", "cursor(0, -1)", "Go to the next family, or down in a plot"),
        ("k,up", "cursor(0, 1)", "Go to the previous family, or up in a plot"),
        *(row for row in _CHART if not row[1].startswith("cursor")),
        *((keys, call, title) for keys, call, title, *_ in _PAGING),
    ),
    *_scope("result", ("escape", "back", "Go back to the jobs", "back"), *_CHART, *_PAGING),
    *_scope(
        "replay",
        ("l,right,space", "step(1)", "Go to the next step", "next"),
        ("h,left", "step(-1)", "Go to the previous step", "previous"),
        ("j,down", "scroll(1)", "Scroll down", "scroll"),
        ("k,up", "scroll(-1)", "Scroll up"),
        ("escape", "back", "Leave the replay", "back"),
        *_PAGING,
    ),
    *_scope(
        EVERYWHERE,
        ("1", "page('explore')", "Explore the plots"),
        ("2", "page('setup')", "Set up binaries, models and noise"),
        ("3", "page('jobs')", "See jobs and results"),
        ("4", "page('compare')", "Compare every family for this binary and detector"),
        ("J", "task", "Queue any command from a form", "job"),
        ("M", "form('map')", "Queue a map", "map"),
        ("T", "form('table')", "Queue a table of the paper", "tables"),
        ("s", "save", "Save the session", "save"),
        ("S", "save_as", "Save the session under a new name"),
        ("O", "browse", "Open a session or an example", "open"),
        ("R", "replay", "Replay the session step by step", "replay"),
        ("u", "undo", "Undo a change of settings", "undo"),
        ("U", "redo", "Redo a change of settings"),
        ("V", "choose_theme", "Choose a theme", "theme"),
        ("colon", "command_bar", "Open the command bar", "command"),
        ("question_mark", "help", "Explain this screen", "help"),
        ("q", "quit", "Quit", "quit"),
    ),
)


def actions_of(*scopes: str) -> list[Action]:
    """List the actions of these scopes, in the order given."""
    return [action for scope in scopes for action in ACTIONS if action.scope == scope]


def bindings(scope: str) -> list[BindingType]:
    """Make Textual's key bindings for one scope."""
    return [Binding(action.keys, action.call, action.title) for action in actions_of(scope)]
