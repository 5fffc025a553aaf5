"""The packed format of the SXS catalogue, which the package sxs unpacks if it is installed."""

import json
import tempfile
import warnings
from pathlib import Path

import numpy as np

from ...errors import InputError, Unavailable
from ...files.content import FileContent
from .groups import group_advice, in_group
from .stored import Stored, check_size, python_line, texts_of

_FORMAT_KEY = "sxs_format"
_XOR_FORMATS = ("rotating_paired_xor_multishuffle_bzip2", "rpxmb", "rpxm")  # The catalogue's earlier packing.
_BYTES_IN_A_VALUE = 16  # That of a complex number.
_STRAIN_SPIN_WEIGHT = -2


def is_packed(item: Stored) -> bool:
    return item.name == "data" and {_FORMAT_KEY, "shuffle_widths"} <= set(item.attributes)


def unpacked_mode(data: bytes, packed: list[Stored], content: FileContent) -> list[Stored]:
    """Return the times and the (2,2) mode, in the inertial frame, of the one waveform that is meant."""
    packed = in_group(packed, content) if content.group else packed
    if len(packed) > 1:
        groups = (each.group for each in packed)
        raise InputError(f"There are {len(packed)} waveforms of SXS; {group_advice(content, groups)}.")
    group, said = packed[0].group, packed[0].attributes
    packing = "rpxmb" if "".join(texts_of(said[_FORMAT_KEY])).lower() in _XOR_FORMATS else "rpdmb"
    try:
        import sxs
    except ImportError:
        chosen = f", group={json.dumps(group)}" if group else ""
        code = (
            f"import numpy, sxs; w = sxs.{packing}.load(FILE{chosen}, spin_weight={_STRAIN_SPIN_WEIGHT}); "
            'numpy.savez("h22.npz", t_over_M=w.t, h22=w.data[:, w.index(2, 2)])'
        )
        raise Unavailable(
            "The content is a waveform in the packed format of SXS, which needs their package; run pip "
            f"install sxs, or export the (2,2) mode where you have it, with {python_line(code, content)}."
        ) from None
    try:
        check_size(_BYTES_IN_A_VALUE * int(said["n_times"]) * (int(said["ell_max"]) + 1) ** 2)
        # sxs reads only from a path, and warns of the JSON files that lie beside a catalogue's waveform.
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            (path := Path(folder, "waveform.h5")).write_bytes(data)
            modes = getattr(sxs, packing).load(
                str(path), ignore_validation=True, group=group or None, spin_weight=_STRAIN_SPIN_WEIGHT
            )
        mode = np.array(modes.data[:, modes.index(2, 2)])
    except InputError:
        raise
    except (OSError, ValueError, KeyError, IndexError, TypeError, EOFError):
        raise InputError(
            "The package sxs cannot unpack this waveform; copy the file again, or run pip install -U sxs."
        ) from None
    # Psi4 is packed in the same way, so the mode's name must not claim that it is a strain.
    attributes = {"format": np.array("packed by SXS"), "data_type": said.get("data_type", np.array(""))}
    columns = {"t/M": np.array(modes.t), "Re(2,2)": mode.real, "Im(2,2)": mode.imag}
    return [Stored(group, name, values, attributes) for name, values in columns.items()]
