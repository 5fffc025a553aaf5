"""Every regular expression of the vocabulary has examples, and means them."""

import pytest
from chirplab.engine.readers import vocabulary
from chirplab.engine.readers.binaries.names import understood
from chirplab.engine.readers.vocabulary import BINARY_ROLES, Phrase, says, signal_quantity

NO_PATTERNS = {"KIND_NAMES", "_SIGNS", "_GREEK", "_SPELT_OUT"}


def texts_in(name, value):
    if isinstance(value, str):
        yield name, value
    elif isinstance(value, dict | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from texts_in(f"{name}[{key}]", item)


PATTERNS = {
    path: text
    for name, value in vars(vocabulary).items()
    if name.isupper() and name not in NO_PATTERNS | {"BINARY_ROLES"}
    for path, text in texts_in(name, value)
}


@pytest.mark.parametrize("name", PATTERNS)
def test_a_phrase_is_found_in_its_examples_alone(name):
    phrase = PATTERNS[name]
    assert isinstance(phrase, Phrase)
    assert [text for text in phrase.examples if not says(phrase, text)] == []
    assert [text for text in phrase.unlike if says(phrase, text)] == []


@pytest.mark.parametrize("role", BINARY_ROLES)
def test_the_examples_of_a_role_have_that_role_and_rank(role):
    for rank, phrase in enumerate(BINARY_ROLES[role]):
        names = [understood(text, ()) for text in phrase.examples]
        assert {name and (name.role, name.rank) for name in names} == {(role, 2 * rank)}
        assert not any(understood(text, ()) for text in phrase.unlike)


def test_no_earlier_quantity_takes_the_examples_of_a_later_one():
    for quantity, phrase in vocabulary._SIGNAL_QUANTITIES.items():
        assert {signal_quantity(text) for text in phrase.examples} == {quantity}
