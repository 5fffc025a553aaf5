"""How a result shows itself in Python: its answer first, as text, as a dict and as HTML."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import msgspec

from ..files.lettering import harmless

_ROWS_IN_TEXT = 12  # A repr then fits a terminal with its settings.
_ROWS_IN_HTML = 60  # As many as pandas shows in a notebook.
Row = Mapping[str, Any]


class Answer:
    """A result's own fields are its answer, and those of the request that it extends are its settings.

    `LEADING` names fields that come first, whatever their place. A result that is a table has a `title`.
    """

    __slots__ = ()
    LEADING: ClassVar[tuple[str, ...]] = ()
    KNOWN_AS: ClassVar[tuple[tuple[str, str], ...]] = ()  # Fields, each with what physicists call it.

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with --json, as plain dicts, lists, numbers and text."""
        from .wording import as_printed  # A command starts faster without it.

        plain = as_printed(msgspec.json.decode(msgspec.json.encode(self)))
        return {"title": title, **plain} if (title := getattr(self, "title", None)) else plain

    @classmethod
    def answer_keys(cls) -> list[str]:
        """Name the attributes that hold what was found, the most wanted first."""
        request = next(base for base in cls.__mro__ if not issubclass(base, Answer))
        asked, fields = (getattr(each, "__struct_fields__", ()) for each in (request, cls))
        return list(dict.fromkeys([*cls.LEADING, *(name for name in fields if name not in asked)]))

    def _values(self) -> Row:
        values: Row = msgspec.to_builtins(self)
        return values

    def _parts(self) -> tuple[Row, Row]:
        """Return the answer and the settings, without what is unset."""
        values = self._values()
        answer = {name: values[name] for name in self.answer_keys() if _is_found(values.get(name))}
        settings = {name: each for name, each in values.items() if name not in answer and _is_set(name, each)}
        return answer, settings

    def __repr__(self) -> str:
        answer, settings = self._parts()
        words = (
            f"{name}={_text(value)}{self._gloss(name)}" for name, value in {**answer, **settings}.items()
        )
        return f"{type(self).__name__}({', '.join(words)})"

    def _gloss(self, name: str) -> str:
        return "".join(f" ({words})" for field, words in self.KNOWN_AS if field == name)

    def _repr_html_(self) -> str:
        answer, settings = self._parts()
        single = {
            name: _cell(value) + self._gloss(name) for name, value in answer.items() if not _is_table(value)
        }
        tables = [_html_rows(value) for value in answer.values() if _is_table(value)]
        return (
            f"<div>{_html_pairs(single)}{''.join(tables)}"
            f"<details><summary>Settings</summary>{_html_pairs(settings)}</details></div>"
        )


def _is_found(value: object) -> bool:
    return value not in (None, "", (), [])


def _is_set(name: str, value: object) -> bool:
    if isinstance(value, tuple | list):
        return any(value)
    return name != "kind" and (bool(value) or (name in ("eta", "kappa0") and value is not None))


def _is_table(value: object) -> bool:
    return isinstance(value, tuple | list) and bool(value) and isinstance(value[0], Mapping)


def _columns(rows: Sequence[Row]) -> list[str]:
    return [name for name in rows[0] if any(row[name] is not None for row in rows)]


def _cell(value: object) -> str:
    if isinstance(value, tuple | list):
        return ", ".join(map(_cell, value))
    if isinstance(value, Mapping):
        return "; ".join(f"{_cell(name)} {_cell(each)}" for name, each in value.items())
    if isinstance(value, float):
        return f"{value:.10g}" if 0.9999 < value < 1 else f"{value:.6g}"  # A small mismatch keeps its digits.
    return "" if value is None else harmless(str(value))


def _text(value: Any) -> str:
    """Give a value's repr, or the first rows of a table with one to a line."""
    if not _is_table(value):
        return repr(value)
    lines = [
        ", ".join(f"{_cell(name)}={_cell(each)}" for name, each in row.items() if each is not None)
        for row in value[:_ROWS_IN_TEXT]
    ]
    if len(value) > _ROWS_IN_TEXT:
        lines.append(f"... {len(value)} rows in all")
    return "[\n" + "".join(f"    {line}\n" for line in lines) + "]"


def _tag(name: str, value: object, side: str) -> str:
    from html import escape  # A look-up starts faster without it.

    # A notebook would typeset what stands between two dollar signs, unless they are in separate elements.
    text = escape(_cell(value)).replace("$", "<span>$</span>")
    return f'<{name} style="text-align:{side}">{text}</{name}>'


def _html_pairs(values: Row) -> str:
    rows = (f"<tr>{_tag('th', name, 'left')}{_tag('td', each, 'left')}</tr>" for name, each in values.items())
    return f"<table>{''.join(rows)}</table>" if values else ""


def _html_rows(rows: Sequence[Row]) -> str:
    shown = rows[:_ROWS_IN_HTML]
    names = _columns(shown)
    head = "".join(_tag("th", name, "right") for name in names)
    body = "".join(f"<tr>{''.join(_tag('td', row[name], 'right') for name in names)}</tr>" for row in shown)
    more = f"<p>The first {len(shown)} of {len(rows)} rows.</p>" if len(rows) > len(shown) else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{more}"
