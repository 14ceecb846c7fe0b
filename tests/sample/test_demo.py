import json

from click.testing import CliRunner

from transitopt.cli.main import main


def demo(*arguments):
    return CliRunner().invoke(main, ["demo", *arguments], catch_exceptions=False)


def test_the_demo_runs_twice_and_replaces_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = demo("--time-limit", "1")
    assert result.exit_code == 0
    assert "Baseline" in result.stdout
    assert "report.html" in result.stdout
    summary = json.loads((tmp_path / "demo/run/summary.json").read_text())
    assert summary["served"] >= summary["baseline_served"] > 0
    assert summary["cost"] <= summary["budget"]

    (tmp_path / "demo/run/plan.csv").write_text("mine")
    (tmp_path / "demo/city.h5").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert demo("--time-limit", "0.1").exit_code == 0
    assert (tmp_path / "demo/run-2/report.html").exists()
    assert before == {path: path.read_bytes() for path in before}


def test_a_folder_with_a_scenario_of_its_own_is_refused(tmp_path):
    (tmp_path / "scenario.toml").write_text("mine")
    result = demo(str(tmp_path))
    assert result.exit_code == 2
    assert "scenario.toml" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["scenario.toml"]
