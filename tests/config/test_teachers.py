import pytest
import yaml

INHERITING = "# @package _global_\n# not /solver: pipeline\ndefaults: [refolder]\n"
MENTIONING = "# @package _global_\n# Unlike override /solver: refolding\nseed: 1\n"


@pytest.mark.parametrize(
    ("experiment", "solver"), [(INHERITING, "RefoldingSolver"), (MENTIONING, "ExchangeSolver")], ids=["has", "names"]
)
def test_the_successor_learns_from_the_search_unless_its_experiment_refolds(cli, tmp_path, experiment, solver):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "mine.yaml").write_text(experiment)
    config = yaml.safe_load(cli(f"train scorer=successor experiment=mine --config-dir {tmp_path} --cfg job")[1])
    assert config["solver"]["_target_"].endswith(solver)
