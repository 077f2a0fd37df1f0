import json

import numpy as np
import pytest
from PIL import Image

from phytomer.cli import main


def call(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(list(map(str, arguments)))
    return stopped.value.code


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("organs") / "run"
    assert call("run", "sunflower", "-o", folder, "--no-report") == 0
    assert not (folder / "report.html").exists()
    return folder


def test_why_answers_in_words_or_json(run, capsys):
    assert call("why", run, "main/leaf20", "--date", "2020-07-01", "--json") == 0
    told = json.loads(capsys.readouterr().out)
    assert told["date"] == "2020-07-01"
    assert told["area_mm2"] + sum(told["lost_mm2"].values()) == pytest.approx(told["potential_area_mm2"])
    assert call("why", run, "main/leaf20") == 0
    assert "Why was water short?" in capsys.readouterr().out


def test_trace_lists_each_transition_and_draws_the_life(run, capsys):
    assert call("trace", run, "main/leaf5", "--json") == 0
    moves = json.loads(capsys.readouterr().out)["transitions"]
    assert len(moves) == 4 and not list(run.glob("trace*"))
    assert call("trace", run, "main/leaf5") == 0
    text = capsys.readouterr().out
    assert all(move["date"] in text and move["cause"] in text for move in moves)
    assert Image.open(run / "trace-main-leaf5.png").height > 600


@pytest.mark.parametrize("address", ["plant", "soil", "soil/1", "root/1", "main/phytomer3"])
def test_agents_that_are_not_leaves_have_plots_too(run, tmp_path, address):
    assert call("trace", run, address, "-o", tmp_path / "life.png") == 0
    assert Image.open(tmp_path / "life.png").width > 600


def test_the_animation_shows_a_plant_that_grows(run):
    assert call("animate", run, "--seconds", 1) == 0
    gif, leafy = Image.open(run / "growth.gif"), []
    for frame in (0, gif.n_frames // 2):
        gif.seek(frame)
        red, green, _ = np.asarray(gif.convert("RGB").crop((80, 70, 450, 350))).astype(int).T
        leafy.append((green > red + 50).sum())
    assert gif.n_frames == 8 and leafy[0] == 0 and leafy[1] > 2000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("why", "main/lef5"), "did you mean 'main/leaf5'"),
        (("trace", "main/leaf5", "-o", "life.doc"), "must end in .png"),
        (("animate", "-o", "film.mp4"), "must end in .gif"),
        (("animate", "--seconds", "nan"), "not between 1 and 60"),
    ],
)
def test_a_bad_request_gets_one_message(run, capsys, arguments, message):
    assert call(arguments[0], run, *arguments[1:]) == 2
    printed = capsys.readouterr()
    assert message in printed.err and printed.err.count("\n") == 1 and not printed.out
