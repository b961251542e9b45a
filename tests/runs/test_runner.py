from functools import partial

import pytest

from routefold import InputError
from routefold.runs.journal import Journal
from routefold.runs.runner import Runner, UnitsFailed, raise_failures
from routefold.runs.tasks.task import Failure
from routefold.runs.workers import LocalWorkers


def runner(folder, workers=1):
    return Runner(LocalWorkers(workers), Journal(folder))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_failing_unit_does_not_stop_the_rest_and_is_tried_again(tmp_path, workers):
    tasks = {"a": partial(int, "1"), "b": partial(int, "x"), "c": partial(int, "3")}
    values = runner(tmp_path, workers).run("test", tasks)
    assert list(values.values())[::2] == [1, 3]
    assert values["b"].message.startswith("ValueError")
    with pytest.raises(UnitsFailed, match="1 of 3"):
        raise_failures(values)
    assert runner(tmp_path).run("test", dict.fromkeys("abc", lambda: 2)) == {"a": 1, "b": 2, "c": 3}


def test_bad_input_in_every_unit_is_bad_input():
    with pytest.raises(InputError, match="no family"):
        raise_failures({"a": Failure("no family", is_bad_input=True)})


def test_a_torn_last_line_is_written_over(tmp_path):
    Journal(tmp_path).record("a", 1)
    with (tmp_path / "journal.jsonl").open("a") as file:
        file.write('{"key": "a long key that was cut sh')
    Journal(tmp_path).record("b", 2)
    assert Journal(tmp_path).entries == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("content", "message"),
    [('{"format_version": 9}\n', "version 9"), ('{"format_version": 1}\n?\n', "line 2")],
)
def test_a_journal_that_cannot_be_read_is_refused(tmp_path, content, message):
    (tmp_path / "journal.jsonl").write_text(content)
    with pytest.raises(InputError, match=message):
        Journal(tmp_path)
