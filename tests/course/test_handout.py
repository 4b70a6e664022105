"""``wbcore lessons``."""

from wbcore.cli import main
from wbcore.reports import shipped


def test_it_hands_out_the_lessons_and_samples_and_solutions_only_if_asked(tmp_path):
    folder = tmp_path / "new" / "course"
    assert main(["lessons", str(folder)]) == 0
    assert {path.stem for path in folder.glob("*.ipynb")} == {*shipped.LESSONS, "explorer"}
    assert (folder / "samples" / "plain.csv").is_file() and not list(folder.rglob("*solution*"))
    assert main(["lessons", str(folder), "--solutions"]) == 0
    assert (folder / "solutions" / "lesson_solutions.ipynb").is_file()


def test_it_replaces_no_file_and_follows_no_link(tmp_path, capsys):
    (tmp_path / "start_here.ipynb").write_text("my work")
    (tmp_path / "explorer.ipynb").symlink_to(tmp_path / "elsewhere")
    assert main(["lessons", str(tmp_path)]) == 0
    assert (tmp_path / "start_here.ipynb").read_text() == "my work"
    assert not (tmp_path / "elsewhere").exists()
    assert "left as they are: start_here.ipynb, explorer.ipynb" in capsys.readouterr().out


def test_a_file_in_a_folder_s_place_is_named_before_anything_is_written(tmp_path, capsys):
    (tmp_path / "samples").write_text("mine")
    assert main(["lessons", str(tmp_path)]) == 2
    assert "samples is a file" in capsys.readouterr().err and len(list(tmp_path.iterdir())) == 1
