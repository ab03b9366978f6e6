# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the fields of Companion's blocks as C++, for the cpp_templates in grc/.

A field becomes the literal of its value, so that tap files and profiles are read while
the flowgraph is generated. If the value can differ when the program runs, the field's
expression is translated instead, and refused if it is more than arithmetic.
"""

import ast
import math
import textwrap
from typing import Any, Iterable, Optional

import numpy as np

from . import _native
from ._files.settings import Section
from ._files.taps import channel_taps
from ._link import profile as profiles

Field = Any
"""Companion's TemplateArg: the field's code as a string. Calling it gives the value."""

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.USub: "-", ast.UAdd: "+"}
_FUNCTIONS = ("abs", "sqrt", "exp", "log", "log2", "log10", "sin", "cos")
_COMPLEX_VECTOR = "std::vector<gr_complex>"
# A field with a setter follows plain variables too, as the program can set those.
_SETTABLE = ("taps", "noise_var", "offset")


def _refuse(field: Field, reason: str) -> ValueError:
    param = field._param
    return ValueError(
        f"{param.parent_block.name}: {param.name} has no C++ form: {reason}"
    )


def _names(code: str) -> set[str]:
    try:
        nodes = [n for n in ast.walk(ast.parse(code.strip())) if isinstance(n, ast.Name)]
    except SyntaxError:  # such as 48k
        return set()
    return {n.id for n in nodes} - {n.id for n in nodes if isinstance(n.ctx, ast.Store)}


def _inputs(param: Any, settable: bool) -> set[str]:
    """The ids through which the running program can give `param` another value."""
    names = set() if param.is_enum() else _names(param.to_code())
    found = set()
    for block in param.parent_flowgraph.iter_enabled_blocks():
        if block.name not in names or block is param.parent_block:
            continue
        given = block.key == "parameter" or "gui_hint" in block.params
        if given or (settable and block.key == "variable"):
            found.add(block.name)
        elif block.is_variable:
            for other in block.params.values():
                found |= _inputs(other, settable)
    return found


def _live(field: Field) -> Optional[ast.expr]:
    """The field's expression, if its value can differ when the program runs."""
    if not _inputs(field._param, field._param.key in _SETTABLE):
        return None
    return ast.parse(str(field).strip(), mode="eval").body


def _untranslatable(field: Field) -> ValueError:
    names = ", ".join(sorted(_inputs(field._param, field._param.key in _SETTABLE)))
    return _refuse(
        field,
        (
            f"it depends on {names}, which the program can change, and C++ cannot work"
            f" out {field}. Put the value itself in the field."
        ),
    )


def _fixed(field: Field) -> Any:
    if _live(field):
        raise _untranslatable(field)
    return field()


def _arithmetic(field: Field, node: ast.expr) -> str:
    """With Python's meaning, in which / and ** do not round to whole numbers."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Constant) and isinstance(node.value, (int, float, complex)):
        if isinstance(node.value, complex):
            return f"std::complex<double>(0, {literal(node.value.imag)})"
        return literal(float(node.value))
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return f"({_OPERATORS[type(node.op)]}{_arithmetic(field, node.operand)})"
    if isinstance(node, ast.BinOp):
        left, right = _arithmetic(field, node.left), _arithmetic(field, node.right)
        if isinstance(node.op, ast.Pow):
            return f"std::pow({left}, {right})"
        if isinstance(node.op, ast.Div):
            return f"(1.0 * {left} / {right})"
        if type(node.op) in _OPERATORS:
            return f"({left} {_OPERATORS[type(node.op)]} {right})"
    if isinstance(node, ast.Call) and len(node.args) == 1 and not node.keywords:
        module, _, name = ast.unparse(node.func).rpartition(".")
        if module in ("", "math", "np", "numpy") and name in _FUNCTIONS:
            return f"std::{name}({_arithmetic(field, node.args[0])})"
    raise _untranslatable(field)


def _braces(items: Iterable[str]) -> str:
    # Lines break between items only, so the spaces within them are hidden meanwhile.
    row = ", ".join(item.replace(" ", "\0") for item in items)
    lines = textwrap.wrap(row, 76, break_long_words=False, break_on_hyphens=False)
    return "{ " + "\n        ".join(lines).replace("\0", " ") + " }"


def _single(value: float) -> str:
    """The shortest text that gives this float back."""
    return f"{np.float32(value)!s}F"


def _complex_vector(values: Any) -> str:
    values = np.asarray(values, complex)
    if not np.isfinite(values).all():
        raise ValueError("symbols must be finite")
    return _COMPLEX_VECTOR + _braces(
        f"{{ {_single(v.real)}, {_single(v.imag)} }}" if v.imag else _single(v.real)
        for v in values
    )


def literal(value: Any) -> str:
    if isinstance(value, str):
        plain = (
            chr(byte) if 32 <= byte < 127 and byte not in b'"\\?' else f"\\{byte:03o}"
            for byte in value.encode()
        )
        return '"' + "".join(plain) + '"'
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return f"{value}U" if value >= 2**63 else str(value)
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else f'std::stod("{value}")'
    if value and isinstance(value[0], complex):
        return _complex_vector(value)
    if value and isinstance(value[0], str):
        return _braces(f"std::string({literal(text)})" for text in value)
    return _braces(_single(v) if isinstance(v, float) else str(v) for v in value)


def _number(field: Field, kind: type, cpp_type: str) -> str:
    node = _live(field)
    if node is None:
        return literal(kind(field()))
    return f"static_cast<{cpp_type}>({_arithmetic(field, node)})"


def count(field: Field) -> str:
    return _number(field, int, "std::size_t")


def real(field: Field) -> str:
    return _number(field, float, "double")


def optional_flag(value: Any) -> str:
    """For an enum of None, True and False."""
    return {"True": "true", "False": "false"}.get(str(value), "std::nullopt")


def flag(field: Field) -> str:
    return _number(field, bool, "bool")


def _string_member(field: Field) -> Optional[str]:
    """The id of the string that the program will read, if that is all the field holds."""
    node = _live(field)
    return node.id if isinstance(node, ast.Name) and isinstance(field(), str) else None


def text(field: Field) -> str:
    if not isinstance(field(), str):
        raise _refuse(field, "it must be a name")
    return _string_member(field) or literal(_fixed(field))


def require(field: Field, value: str) -> None:
    if field() != value:
        raise _refuse(field, f"only {value} has one")


def filter_name(mode: Field, structure: str, filter_taps: Field) -> str:
    name = f"{ast.literal_eval(mode)}-{structure}"
    if _live(filter_taps):
        length = count(filter_taps)
        return f'{length} ? "{name}/" + std::to_string({length}) : "{name}"'
    return literal(name + (f"/{filter_taps()}" if filter_taps() else ""))


def options(*fields: Field) -> str:
    """A receiver_options, in which each field sets the member of its name."""
    writers = {"int": lambda field: _number(field, int, "int"), "bool": flag}
    members = {f._param.key: writers.get(f._param.dtype, real)(f) for f in fields}
    return _struct("receiver_options", members)


def _struct(name: str, members: dict[str, str]) -> str:
    lines = "".join(
        f"        sise_s.{key} = {value};\n" for key, value in members.items()
    )
    if not lines:
        return f"gr::sise::{name}{{}}"
    start = f"[&] {{\n        gr::sise::{name} sise_s;\n"
    return f"{start}{lines}        return sise_s;\n    }}()"


def _live_vector(field: Field, node: ast.expr, item_type: str) -> str:
    vector = f"std::vector<{item_type}>"
    if isinstance(node, ast.Name) and np.ndim(field()) == 1:
        return f"{vector}(std::begin({node.id}), std::end({node.id}))"
    if isinstance(node, (ast.List, ast.Tuple)) and np.ndim(field()) == 1:
        items = node.elts
    elif np.ndim(field()) == 0 and not isinstance(field(), str):
        items = [node]
    else:
        raise _untranslatable(field)
    return vector + _braces(f"{item_type}({_arithmetic(field, i)})" for i in items)


def symbols(field: Field) -> str:
    node = _live(field)
    if node:
        return _live_vector(field, node, "gr_complex")
    if np.ndim(field()) != 1:
        raise _refuse(field, "it must be a list of numbers")
    return _complex_vector(field())


def taps(field: Field) -> str:
    """With the sub-channels taking turns."""
    node, value = _live(field), field()
    if isinstance(value, str) and value.strip().lower() in _native.channel_names():
        named = f"sise_channel::named_taps({text(field)})"
        return f"sise_channel({named}, 0.0).interleaved_taps()"
    if node:
        return _live_vector(field, node, "gr_complex")
    return _complex_vector(channel_taps(value).T.ravel())


def variances(field: Field) -> str:
    node = _live(field)
    if node:
        return _live_vector(field, node, "double")
    values = np.atleast_1d(field())
    if values.ndim != 1 or values.dtype.kind not in "biuf":
        raise _refuse(field, "it must be a real number, or a list of them")
    return "std::vector<double>" + _braces(literal(float(v)) for v in values)


def channel(
    response: Field, noise_var: Field, subchannels: Field, noise_spectrum: Field
) -> str:
    rows = len(np.atleast_2d(channel_taps(response())))
    if rows > 1 and _fixed(subchannels) not in (1, rows):
        raise _refuse(response, f"it has {rows} rows for {subchannels()} sub-channels")
    width = literal(rows) if rows > 1 else count(subchannels)
    parts = [taps(response), width, variances(noise_var)]
    if noise_spectrum() is not None:
        parts.append(variances(noise_spectrum))
    arguments = ",\n        ".join(parts)
    return f"sise_channel::interleaved(\n        {arguments})"


def _code(value: Any) -> str:
    if not isinstance(value, _native.code):
        value = _native.code("none" if value is None else value)
    return f"gr::sise::code({literal(value.name)})"


def _interleaver(value: Any) -> str:
    name = _native.interleaver(value).name
    if name != "custom":
        return f"gr::sise::interleaver({literal(name)})"
    if isinstance(value, _native.interleaver):
        raise ValueError("for C++, give an interleaver's permutation itself, as a list")
    order = literal([int(entry) for entry in value])
    return f"gr::sise::interleaver(std::vector<std::int64_t>{order})"


def _modulation(value: Any) -> str:
    made = _native.modulation(value)
    source = _complex_vector(made.points) if made.name == "custom" else literal(made.name)
    return f"gr::sise::modulation({source})"


def _format_part(field: Field) -> str:
    kind = field._param.key
    member = _string_member(field)
    if member:
        return f"gr::sise::{kind}({member})"
    writers = {"code": _code, "interleaver": _interleaver, "modulation": _modulation}
    return writers[kind](_fixed(field))


def _format(*parts: str) -> str:
    return "gr::sise::frame_format{\n        " + ",\n        ".join(parts) + " }"


def modulation(field: Field) -> str:
    return _format_part(field)


def frame_format(code: Field, interleaver: Field, points: Field) -> str:
    return _format(*map(_format_part, (code, interleaver, points)))


def uncoded_format(points: Field) -> str:
    return _format(_code(None), _interleaver(None), _format_part(points))


class _FormatRecorder(_native.link_settings):
    """Keeps the format as C++, since link_settings does not give it back."""

    def set_format(self, code: str, order: Any, points: _native.modulation, /) -> None:
        self.cpp = _format(_code(code), _interleaver(order), _modulation(points))


def profile(field: Field) -> str:
    """A link_profile, with the members that differ from the default."""
    made = profiles.link_profile(_fixed(field))
    top, recorder = Section(made._values, profiles.KEYS), _FormatRecorder()
    profiles._set_format(recorder, top)
    members = {"format": recorder.cpp}
    default = _native.link_settings()
    for name, own, usual in zip(
        ("iterations", "effort"), made._settings.options(), default.options()
    ):
        if own != usual:
            members[f"options.{name}"] = literal(own)
    for name, member in vars(_native.link_settings).items():
        if isinstance(member, property):
            value = getattr(made._settings, name)
            if value != getattr(default, name):
                members[name] = literal(value)
    return _struct("link_profile", members)


def variable(id: Field) -> str:
    """One of our variables as a string. The blocks that name it hold its value."""
    block = id._param.parent_block
    for key, param in block.params.items():
        if key not in ("id", "comment"):
            _fixed(param.template_arg)
    return literal(str(block.parent_flowgraph.namespace[block.name]))


def advanced(id: Field) -> str:
    """The block's Advanced tab, which Companion's own C++ generator leaves out."""
    params = id._param.parent_block.params
    fields = {key: param.template_arg for key, param in params.items()}
    calls = []
    if fields["alias"]():
        calls.append(f"set_block_alias({text(fields['alias'])})")
    if fields["affinity"]():
        cores = literal([int(core) for core in _fixed(fields["affinity"])])
        calls.append(f"set_processor_affinity({cores})")
    for bound in ("min", "max"):
        size = fields[f"{bound}outbuf"]
        if size() and size() > 0:
            calls.append(f"set_{bound}_output_buffer({_number(size, int, 'long')})")
    return "".join(f"\nthis->{id}->{call};" for call in calls)
