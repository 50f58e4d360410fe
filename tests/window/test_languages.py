import json
import re
from types import SimpleNamespace

import phrases
import pytest

import plastica
from plastica.core.studies.plan import version
from plastica.core.studies.table import Row
from plastica.core.studies.worker import solve_variant
from plastica.widgets.language import catalogue, set_language, tr_message


@pytest.fixture
def portuguese():
    set_language("pt-BR")
    yield
    set_language("en")


@pytest.mark.parametrize(
    "source", [phrases.of_widgets, phrases.of_declarations, phrases.of_messages]
)
def test_every_phrase_is_translated(source):
    missing, count = phrases.missing("pt-BR", source())
    assert count > 500
    assert missing == [], "run scripts/phrases.py pt-BR"


def test_no_message_is_formatted_before_it_has_a_code():
    assert phrases.without_codes() == []


def test_a_translation_keeps_its_placeholders():
    def names(text):
        return sorted(phrases.PLACEHOLDER.findall(text))

    assert [
        english for english, text in catalogue("pt-BR").items() if names(english) != names(text)
    ] == []


def test_a_problem_is_translated_in_its_parts_and_keeps_the_users_names(portuguese):
    tables = {"points": {"A": [0, 0], "B": [1, 0]}, "members": {"load": {"from": "A", "to": "B"}}}
    messages = [tr_message(each.message) for each in plastica.check(plastica.build(**tables))]
    assert 'barra "load" não tem seção.' in messages
    with pytest.raises(plastica.ModelError) as refusal:
        plastica.build(materials={"steel": {"type": "elastic", "E": -1}})
    assert (
        tr_message(refusal.value.problems[0].message)
        == 'material "steel", E: deve ser maior que 0, mas é -1.0.'
    )


def test_a_studys_remarks_are_translated_after_their_passage_through_json(portuguese):
    tables = {"format": 1, "materials": {"{steel}": {"type": "elastic", "E": -1}}}
    answer = json.loads(solve_variant(json.dumps({"version": version(), "model": tables})))
    row = Row.of(SimpleNamespace(number=1, inputs={}), answer)
    assert row.reason.startswith('material "{steel}", E: it must be more than 0, but is -1.0.')
    assert tr_message(row.reason).startswith('material "{steel}", E: deve ser maior que 0, mas')


def test_a_language_is_chosen_from_the_menu_and_the_model_stays(user):
    user.open_example("vogel-portal")
    model = user.model
    user.press("language_pt-BR")
    user.settle()
    assert user.window.commands["run"].iconText() == "Calcular"
    assert user.model == model
    user.press("run")
    user.wait_for_the_end()
    assert re.fullmatch(
        r"A análise chegou ao fim.* \d+ passos, \d+ iterações.*", user.workspace.banner.text.text()
    )
