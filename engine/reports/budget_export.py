"""A budget of cycles as a document."""

from msgspec import to_builtins
from msgspec.structs import asdict

from ..tasks.results import BudgetResult
from .documents import Document, write_document
from .provenance import settings_lines
from .wording import budget_grid, budget_notes


def export_budget(result: BudgetResult, fmt: str) -> str:
    settings = to_builtins(result)
    rows = settings.pop("rows")
    footer = [
        *budget_notes(result),
        *settings_lines({name: asdict(result)[name] for name in settings if name != "kind"}),
    ]
    return write_document(Document(result.title, settings, rows, budget_grid(result), footer, 2, "rows"), fmt)
