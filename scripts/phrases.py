"""Lists the window's phrases that a language's catalogues lack, as lines to fill in.

.venv/bin/python scripts/phrases.py pt-BR
"""

import ast
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from plastica.core.base.declaration import Choice
from plastica.core.base.fields import Kind, fields_of
from plastica.core.model.editing import operations
from plastica.core.model.editing.setups import SETUPS
from plastica.core.model.model import Model
from plastica.core.model.templates.registry import TEMPLATES
from plastica.core.results.queries.fields import FIELDS, NODAL_FIELDS
from plastica.core.verification.examples import examples
from plastica.widgets.language import catalogue

ROOT = Path(__file__).resolve().parent.parent
SHOWN = {"tr": (0,), "later": (0,), "Command": (1, 4), "add_panel": (1,)}
"""The arguments of each call that are shown."""
PLACEHOLDER = re.compile(r"\{\w+(?::[^{}]*)?\}")
ABOUT_AN_ENTRY = ("problem_at", "warning_at", "report")
RAISED = (
    "Message",
    "ResultsError",
    "ModesError",
    "Passed",
    "Problem",
    "ModelError",
    "InvalidError",
    "PlasticaError",
    "_problem",
    "_needs_second_order",
    "Preparing",
    "Failure",
    "Trusted",
    "Mend",
    "mend_towards",
    "rewriting",
    *ABOUT_AN_ENTRY,
)
CHECKED = (
    "base",
    "materials",
    "sections",
    "model",
    "meshing",
    "elements",
    "solver",
    "results",
    "studies",
)


def _trees(*folders: str) -> Iterator[ast.Module]:
    for folder in folders:
        for path in sorted((ROOT / folder).rglob("*.py")):
            yield ast.parse(path.read_text("utf-8"))


def _name(call: ast.Call) -> str:
    return getattr(call.func, "id", getattr(call.func, "attr", ""))


def _texts(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.IfExp):
        yield from (*_texts(node.body), *_texts(node.orelse))
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value


def of_widgets() -> Iterator[str]:
    for node in (node for tree in _trees("app", "widgets") for node in ast.walk(tree)):
        if isinstance(node, ast.Call):
            for index in SHOWN.get(_name(node), ()):
                yield from (text for each in node.args[index : index + 1] for text in _texts(each))
        elif isinstance(node, ast.Constant) and re.match(
            r"&[A-Z]\w+($|/)", str(node.value)
        ):  # the path of a menu
            yield from str(node.value).split("/")


def _of_kind(kind: Kind, seen: set[type]) -> Iterator[str]:
    yield from (str(option) for option in kind.options)
    for item in kind.items:
        yield from _of_kind(item, seen)
    choice = kind.mark(Choice)
    yield from choice.kinds if choice else ()
    for declaration in choice.kinds.values() if choice else [kind.base] * kind.is_nested:
        if declaration not in seen:
            seen.add(declaration)
            yield (declaration.__doc__ or "").partition("\n")[0].replace("`", "")
            yield title if isinstance(title := getattr(declaration, "title", ""), str) else ""
            for key, spec in fields_of(declaration).items():
                yield from ("" if key.startswith(("eps_", "gamma_")) else key.replace("_", " "),)
                yield spec.description.replace("`", "")
                yield from _of_kind(spec.kind, seen)


def of_declarations() -> Iterator[str]:
    dialogs = [
        each
        for each in vars(operations).values()
        if isinstance(each, type) and hasattr(each, "title")
    ]
    seen: set[type] = set()
    for declaration in (Model, *TEMPLATES, *SETUPS, *dialogs):
        yield from _of_kind(Kind(declaration), seen)
    yield from (field.label for field in (FIELDS | NODAL_FIELDS).values())
    yield from (example.title for example in examples().values())


def _wordings(tree: ast.Module) -> Iterator[ast.AST]:
    """What is given to the calls that take a message, directly or through a variable."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    for scope in (tree, *functions):
        assigned: dict[str, list[ast.AST]] = {}
        for node in tree.body if scope is tree else ast.walk(scope):
            if isinstance(node, ast.Assign):
                assigned.setdefault(ast.unparse(node.targets[0]), []).append(node.value)
            elif isinstance(node, ast.AugAssign):
                assigned.setdefault(ast.unparse(node.target), []).append(node)
        for call in ast.walk(scope):
            if not (isinstance(call, ast.Call) and _name(call) in RAISED):
                continue
            arguments = list(call.args)
            if _name(call) != "Message":  # whose keywords are values
                arguments += [each.value for each in call.keywords]
            for argument in arguments:
                yield from assigned.get(getattr(argument, "id", ""), [argument])


def _checked() -> Iterator[ast.AST]:
    for tree in _trees(*(f"core/{folder}" for folder in CHECKED)):
        yield from _wordings(tree)


def of_messages() -> Iterator[str]:
    """The codes of the core's problems and their fixes."""
    return (text for node in _checked() for text in _texts(node) if " " in text)


def _is_formatted(node: ast.AST) -> bool:
    if isinstance(node, ast.IfExp):
        return _is_formatted(node.body) or _is_formatted(node.orelse)
    if not isinstance(node, ast.JoinedStr | ast.BinOp | ast.AugAssign):
        return False
    return any(" " in text for part in ast.walk(node) for text in _texts(part))


def without_codes() -> list[str]:
    """Messages that are formatted or added together in English, and so cannot be translated."""
    found = {ast.unparse(node) for node in _checked() if _is_formatted(node)}
    return sorted(each for each in found if "{{" not in each)  # those make a code, not a sentence


def missing(code: str, phrases: Iterator[str]) -> tuple[list[str], int]:
    """Those without a translation, and the number of all. Symbols such as `fy` and `quad8` need none."""
    words = [
        each
        for each in dict.fromkeys(phrases)
        if re.search(r"\b[A-Za-z&]{3,}\b", PLACEHOLDER.sub("", each)) or each in ("at", "on", "to")
    ]
    return [each for each in words if each not in catalogue(code)], len(words)


if __name__ == "__main__":
    for source in (of_widgets, of_declarations, of_messages):
        print(f"# {source.__name__}")
        for phrase in missing(sys.argv[1], source())[0]:
            print(f'{json.dumps(phrase, ensure_ascii=False)} = ""')
    for wording in without_codes():
        print(f"# Make a Message of {wording}")
