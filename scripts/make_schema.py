"""Write the JSON Schema of session files: `python scripts/make_schema.py`."""

import json
from pathlib import Path

import msgspec
from chirplab.sessions.model import Session

schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(Session)}
path = Path(__file__).parent.parent / "sessions" / "schema.json"
path.write_text(json.dumps(schema, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
