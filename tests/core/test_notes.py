"""A note is a string, and keeps its code, its facts and its options."""

import copy
import json
import pickle
import shlex
import warnings

import pytest

from wbcore.core.notes import Note, Option, Phrase, Placeholder, joined, note_of, shown

STOPPING = Note(
    "stopping-rule", "Say {cure} for {units} units.", cure=Option(stopped="failure"), units=7
)


def test_each_audience_has_its_own_wording():
    assert STOPPING == 'Say stopped="failure" for 7 units.'
    assert STOPPING.worded("command") == "Say --stopped failure for 7 units."
    assert STOPPING.options == (Option(stopped="failure"),)
    assert json.loads(json.dumps(STOPPING)) == STOPPING


def test_a_users_text_is_never_taken_for_a_template_or_an_option():
    label = 'Rev: {A} stopped="time" (--stopped time)'
    note = Note("label", "Group {label}.", label=label)
    assert note.worded("command") == f"Group {label}." and note.options == ()


def test_advice_for_a_programmer_is_kept_from_other_readers():
    note = Note("slow", "It is slow.{advice}", advice=Phrase(" Use method='wald'."))
    assert (note, note.worded("page")) == ("It is slow. Use method='wald'.", "It is slow.")


def test_a_shell_reads_the_flags_back():
    option = Option(ignore=["It's", "-x"], records=True, date_order="dmy")
    expected = ["--ignore", "It's", "--ignore=-x", "--records", "--date-order", "dmy"]
    assert shlex.split(option.worded("command")) == expected
    assert option.complete and not Option(time=Placeholder("COLUMN")).complete


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda note: pickle.loads(pickle.dumps(note))])
def test_joined_notes_survive_a_copy(copied):
    both = copied(joined(STOPPING, "", STOPPING, Note("few", "Few failures.")))
    assert [part.code for part in both.parts] == ["stopping-rule", "few"]
    assert both.worded("command") == "Say --stopped failure for 7 units. Few failures."
    assert joined("", "") == "" and joined("").parts == ()


def test_errors_and_warnings_carry_their_notes():
    assert note_of(ValueError(STOPPING)) is STOPPING
    assert note_of(ValueError("a {plain} message")) == "a {plain} message"
    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.warn(STOPPING, stacklevel=1)
    assert note_of(caught[0].message).code == "stopping-rule"


def test_long_labels_that_differ_at_their_ends_are_shown_apart():
    assert shown("x" * 90 + "A") != shown("x" * 90 + "B")


def test_a_setting_with_a_part_to_fill_in_is_quoted_in_python():
    assert Option(use=Placeholder("kV=VALUE")).worded("python") == 'use="kV=VALUE"'
