import copy
import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

from plastica.core.base.errors import Mend, Problem, listing, warning_at
from plastica.core.base.messages import Message, headline_of, message_from_data, with_detail
from plastica.core.results.store.schema import problem_from_data, problem_to_data

OTHER_LANGUAGE = {
    'member "{name}"': 'barra "{name}"',
    "is {length:.2f} long": "mede {length:.2f}",
    "Shorten it.": "Encurte-a.",
    "Move it to {place}": "Mover para {place}",
    "{shown} and {count} more": "{shown} e mais {count}",
    "load": "carga",
}


def translated(text):
    return text.translated(lambda code: OTHER_LANGUAGE.get(code, code))


def too_long(name="load"):
    complaint = Message("is {length:.2f} long", length=np.float64(2) / 3)
    mend = Mend(Message("Move it to {place}", place=[0, 1]), ((("points", "A"), [0, 1]),))
    return warning_at(("members", name), complaint, "Shorten it.", mend=mend)


def through_json(problem):
    return problem_from_data(json.loads(json.dumps(problem_to_data(problem))))


def test_a_message_is_its_english_and_knows_its_code():
    message = Message("is {length:.2f} long", length=np.int64(3))
    assert message == "is 3.00 long"
    assert json.dumps(message) == '"is 3.00 long"'
    assert message.code == "is {length:.2f} long"
    assert message.arguments == {"length": 3}


@pytest.mark.parametrize("name", ["load", "{length}", "{0.__class__} }{"])
def test_a_users_name_is_neither_translated_nor_formatted(name):
    problem = too_long(name)
    assert problem.message == f'member "{name}" is 0.67 long.'
    assert translated(problem.message) == f'barra "{name}" mede 0.67.'


def test_text_without_arguments_keeps_its_braces():
    assert translated(Problem("Write { x = 0 }.").message) == "Write { x = 0 }."


@pytest.mark.parametrize(
    "passage",
    [
        copy.deepcopy,
        through_json,
        lambda problem: pickle.loads(pickle.dumps(problem)),
        lambda problem: replace(problem, line=None),
        lambda problem: Problem(**(asdict(problem) | {"mend": problem.mend})),
    ],
)
def test_codes_survive(passage):
    problem = passage(too_long())
    assert problem == too_long()
    assert translated(problem.message) == 'barra "load" mede 0.67.'
    assert translated(problem.fix) == "Encurte-a."
    assert translated(problem.mend.label) == "Mover para [0, 1]"


def test_a_file_without_codes_shows_its_english():
    problem = problem_from_data(json.loads(json.dumps(asdict(too_long()))))
    assert translated(problem.message) == 'member "load" is 0.67 long.'


@pytest.mark.parametrize(
    "data", [3, {"code": "{gone}", "arguments": {"a": 1}}, {"code": "load", "arguments": {}}]
)
def test_codes_that_do_not_give_the_stored_english_are_ignored(data):
    assert translated(message_from_data("as stored", data)) == "as stored"


def test_a_listing_translates_only_its_own_words():
    assert translated(listing(["load", "b", "c"], most=2)) == "load, b e mais 1"


def test_the_headline_leaves_out_the_detail():
    message = with_detail("It stopped.", "The largest unbalance is here.")
    assert message == "It stopped. The largest unbalance is here."
    assert headline_of(message) == "It stopped."
    assert headline_of("It ended.") == "It ended."
