"""The core's words as the window shows them: keys as labels, entries by name, and problems as sentences."""

from plastica.core.base.errors import Address, PlasticaError, Problem, describe
from plastica.core.base.expressions import InvalidError
from plastica.widgets.language import tr, tr_message
from plastica.widgets.theme import sentence


def label_of(key: str) -> str:
    """A key of the model file in words. A symbol such as `eps_cu` keeps its spelling."""
    is_symbol = key.startswith(("eps_", "gamma_"))
    return key if is_symbol else tr(key.replace("_", " "))


def title_of(table: str) -> str:
    return sentence(label_of(table))


def name_of(where: Address) -> str:
    return tr_message(describe(where))


def summary_of(declaration: type | None) -> str:
    """The first line of its docstring."""
    if declaration:
        return tr((declaration.__doc__ or "").partition("\n")[0].replace("`", ""))
    return ""


def explanation(error: PlasticaError | InvalidError | Problem) -> str:
    problem = error.problems[0] if isinstance(error, PlasticaError) else error
    message = sentence(tr_message(problem.message))
    if not message.endswith("."):  # a refused value's complaint is a clause
        message += "."
    return f"{message} {tr_message(problem.fix)}".strip()
