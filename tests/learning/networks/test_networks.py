import pickle
from dataclasses import replace

import numpy as np
import pytest
import safetensors.torch
import torch
from torch_geometric.data import Batch

from routefold import InputError, check, read
from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorers import SavingsScorer
from routefold.learning.features.paper import merge_features
from routefold.learning.networks.scorer import LearnedScorer, load_scorer
from routefold.learning.networks.weights import NETWORKS, Weights, new_network
from routefold.problem import travel
from tests.instances import line, random_instance


def scores(scorer, instance):
    return scorer.score(instance, TO_THE_END.candidates(instance))


@pytest.mark.parametrize(("name", "count"), [("sage", 26_113), ("gat", 43_521), ("gcn", 17_921)])
def test_the_papers_parameter_counts(name, count):
    assert sum(tensor.numel() for tensor in new_network(name).parameters()) == count


def test_the_papers_features():
    instance = line([0, 10, 20], demand=[0, 2, 4], ready=[0, 0, 60], due=[100, 30, 80], service=10)
    nodes, pairs = merge_features(instance, np.array([[1, 2]]), np.array([[1, 2], [2, 1]]))
    assert nodes[2] == pytest.approx([1, 0, 1, 0.1, 0.6, 0.8, 0.65, 0.2, 0.5, 0, 1])
    assert pairs[0] == pytest.approx([0.5, 0.3, 0, 0, 1, 0, 1.5, 0.55])


@pytest.mark.parametrize("name", NETWORKS)
def test_a_batch_scores_as_its_graphs_do_alone(name):
    network = new_network(name).eval()
    instances = [random_instance(0, 9), random_instance(1, 14, windows=False, roads=True), line([0, 0, 0])]
    graphs = [network.graph(each, TO_THE_END.candidates(each)) for each in instances]
    alone = torch.cat([network(graph)[0] for graph in graphs])
    assert alone.isfinite().all()
    assert torch.allclose(network(Batch.from_data_list(graphs))[0], alone, atol=1e-5)


@pytest.mark.parametrize("windows", [False, True])
def test_successor_knows_no_units_clock_or_coordinates(windows):
    instance, scorer = random_instance(0, 30, windows), load_scorer("successor")
    other = replace(
        instance,
        travel=travel.from_matrix(60 * instance.travel.to_matrix()),
        ready=60 * instance.ready + 28_800,
        due=60 * instance.due + 28_800,
        service=60 * instance.service,
        demand=instance.demand / 8,
        capacity=instance.capacity / 8,
        coordinates=None,
    )
    assert scores(scorer, other) == pytest.approx(scores(scorer, instance), abs=1e-3)


def test_the_shipped_successor_folds_better_than_savings():
    instances = [read(f"generated-{family}-60-1") for family in ("R1", "R2", "RC1", "RC2")]
    learned, savings = (
        sum(check(each, TO_THE_END.fold(each, scorer).members[1:]).cost for each in instances)
        for scorer in (load_scorer("successor"), SavingsScorer())
    )
    assert learned < 0.97 * savings


def test_the_stopping_head_folds_deeper_at_a_higher_tolerance():
    instance = read("generated-R1-40-1")
    depths = [load_scorer("successor", tolerance=tolerance).setting(instance).depth for tolerance in (0, 0.004, 9)]
    assert 1 == depths[0] > depths[1] > depths[2] == 0.2


@pytest.mark.parametrize("name", NETWORKS)
def test_weights_and_pickles_give_the_same_scores(tmp_path, name):
    scorer, instance = LearnedScorer(name, new_network(name, seed=5)), random_instance(0, 9)
    Weights.of(scorer.network).save(tmp_path / "w", {})
    for copy in (load_scorer(name, tmp_path / "w"), pickle.loads(pickle.dumps(scorer))):
        assert scores(copy, instance).tolist() == scores(scorer, instance).tolist()


def test_bad_weights_are_refused(tmp_path):
    network = new_network("sage")
    (gcn := Weights.of(new_network("gcn"))).save(tmp_path / "gcn", {})
    Weights("sage", network.architecture, gcn.tensors).save(tmp_path / "mislabelled", {})
    (tmp_path / "cut").write_bytes((tmp_path / "gcn").read_bytes()[:-9])
    torch.save(network.state_dict(), tmp_path / "pickle")
    safetensors.torch.save_file(network.state_dict(), tmp_path / "bare")
    network.encoder.bias.data[0] = torch.nan
    Weights.of(network).save(tmp_path / "nan", {})
    causes = dict.fromkeys(("cut", "pickle", "bare", "mislabelled"), "corrupt")
    for name, cause in (causes | {"gcn": "scorer=gcn", "nan": "not finite", "absent": "no such"}).items():
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            load_scorer("sage", tmp_path / name)


def test_successor_pays_for_distance_and_keeps_windows_by_time():
    instance, scorer = random_instance(0, 12), load_scorer("successor")
    pairs, times = TO_THE_END.candidates(instance), instance.travel.to_matrix()
    plain = scorer.score(instance, pairs)
    in_metres = replace(instance, distances=travel.from_matrix(800 * times))
    assert scorer.score(in_metres, pairs) == pytest.approx(plain, abs=1e-4)
    favourite, tolled = plain.argmax(), times.copy()
    tolled[tuple(pairs[favourite])] += 3 * times.max()
    assert scorer.score(replace(instance, distances=travel.from_matrix(tolled)), pairs)[favourite] < plain.max() / 2
