# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the descriptions into the text of block files."""

from typing import Any, Sequence

import yaml

from . import coding, equalizers, hf, link, simulation, templates
from .model import Block, Parameter, Port, Variable
from .variables import VARIABLES

BLOCKS = (
    *coding.BLOCKS,
    *equalizers.BLOCKS,
    *link.BLOCKS,
    *hf.BLOCKS,
    *simulation.BLOCKS,
)

_HEADER = "# Generated from grc/source by `python3 -m grc.source`. Do not edit.\n"

# Companion's C++ generator takes a variable's type from its parameter `value`.
_CPP_TYPE = Parameter("value", "Value", "string", "", "all")


class _Dumper(yaml.SafeDumper):
    """Writes text of several lines as it is, and short lists on one line."""

    def represent_text(self, text: str) -> yaml.Node:
        style = "|" if "\n" in text else '"' if text.startswith("'") else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_row(self, items: tuple[str, ...]) -> yaml.Node:
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=True)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(tuple, _Dumper.represent_row)


def _filled(entries: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value}


def _expression(text: str) -> str:
    return text and f"${{ {text} }}"


def _parameter(parameter: Parameter) -> dict[str, Any]:
    values, labels = tuple(parameter.options), tuple(parameter.options.values())
    return _filled(
        {
            "id": parameter.id,
            "label": parameter.label,
            "dtype": parameter.dtype,
            "default": parameter.default,
            "options": values,
            "option_labels": labels != values and labels,
            "option_attributes": _filled({"suffix": tuple(parameter.suffixes)}),
            "hide": parameter.hide,
        }
    )


def _port(port: Port) -> dict[str, Any]:
    if port.dtype == "message":
        kind = {"domain": "message", "id": port.name}
    else:
        kind = {"label": port.name, "domain": "stream", "dtype": port.dtype}
    return _filled(
        {
            **kind,
            "multiplicity": _expression(port.multiplicity),
            "optional": port.optional,
            "hide": _expression(port.hide),
        }
    )


def _asserts(parameters: Sequence[Parameter], more: Sequence[str] = ()) -> list[str]:
    own = [check for parameter in parameters for check in parameter.asserts]
    return [_expression(check) for check in (*own, *more)]


def _documentation(first: str, parameters: Sequence[Parameter], last: str = "") -> str:
    fields = "\n".join(f"{p.label}: {p.help}" for p in parameters if p.help)
    return "\n\n".join(filter(None, (first, fields, last)))


def _block(block: Block) -> dict[str, Any]:
    return {
        "id": f"sise_{block.name}",
        "label": block.label,
        "category": f"[SISE]/{block.category}",
        "flags": ("python", "cpp") if block.cpp else ("python",),
        "parameters": [_parameter(parameter) for parameter in block.parameters],
        "inputs": [_port(port) for port in block.inputs],
        "outputs": [_port(port) for port in block.outputs],
        "asserts": _asserts(block.parameters, block.asserts),
        "templates": _filled(templates.python_block(block)),
        "cpp_templates": block.cpp and _filled(templates.cpp_block(block, block.cpp)),
        "documentation": _documentation(block.help, block.parameters, block.note),
    }


def _variable(variable: Variable) -> dict[str, Any]:
    return {
        "id": f"variable_sise_{variable.name}",
        "label": variable.label,
        "category": "[SISE]/Variables",
        "flags": ("show_id", "python", "cpp"),
        "parameters": [_parameter(p) for p in (*variable.parameters, _CPP_TYPE)],
        "value": _expression(variable.value),
        "asserts": _asserts(variable.parameters),
        "templates": templates.python_variable(variable),
        "cpp_templates": templates.cpp_variable(),
        "documentation": _documentation(variable.help, variable.parameters),
    }


def _text(content: dict[str, Any]) -> str:
    entries = _filled({**content, "file_format": 1})
    body: str = yaml.dump(entries, Dumper=_Dumper, sort_keys=False, width=1000)
    return _HEADER + body


def block_files() -> dict[str, str]:
    """Each file's name and text."""
    contents = [*map(_block, BLOCKS), *map(_variable, VARIABLES)]
    return {f"{content['id']}.block.yml": _text(content) for content in contents}
