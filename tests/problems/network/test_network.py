"""Networks from ties, graphs and histories, and the costs that they give."""

import io

import networkx as nx
import numpy as np
import pytest

from problems.errors import InputError
from problems.network import from_graph, from_history, from_ties, history, history_levels
from problems.tables import Upload, read_table
from problems.tables.name_matching import Directory

PEOPLE = Directory(["Ann", "Bo", "Cy", "Di"])
TIES = "from,to,weight,year\nAnn,Bo,0.5,2018\nBo,Cy,0.25,2010\nAnn,Cy,2,2015\n"
HISTORY = """project,year,people,skills
a,2009,Ann; Bo,AI; DB
b,2011,Ann; Bo; Zed,DB
c,2014,Bo; Cy,db
d,2016,Ann,UX
"""


def table(text):
    return read_table(Upload("net.csv", text.encode()))


def ties(text):
    return from_ties(table(text), PEOPLE, 4)


def costs(network, eligible=(0, 1, 2), now=None, unreachable=None):
    return network.costs(np.array(eligible), now, 0.1, unreachable)


def noted(network, words):
    return any(words in note for note in network.notes)


def test_a_distance_is_the_shortest_path_and_time_counts_from_the_pairs_own_tie():
    network = ties(TIES)
    found = costs(network, now=2020)
    np.testing.assert_allclose(found.distances, [[0, 0.5, 0.75], [0.5, 0, 0.25], [0.75, 0.25, 0]])
    np.testing.assert_allclose(found.timed, [[0, 0.7, 1.25], [0.7, 0, 1.25], [1.25, 1.25, 0]])
    assert found.unreachable_pairs is None
    assert (network.latest_year, network.notes) == (2018, ())


def test_tables_follow_the_order_of_the_eligible_and_paths_pass_through_the_rest():
    found = costs(ties(TIES), [2, 0])
    assert found.distances[0, 1] == 0.75
    assert found.timed[0, 1] == pytest.approx(0.75 + 0.3)


def test_a_pair_with_no_tie_of_its_own_takes_the_oldest_year_of_the_network():
    network = ties("from,to,weight,year\nAnn,Bo,1,2018\nBo,Cy,1,2017\nDi,Zed,1,2000\n")
    assert costs(network).timed[0, 2] == pytest.approx(2 + 1.8)


def test_people_with_no_path_are_twice_the_longest_distance_apart_unless_told():
    found = costs(ties(TIES), range(4))
    assert found.distances[0, 3] == found.unreachable == 1.5
    assert found.timed[0, 3] == pytest.approx(1.5 + 0.8)
    assert found.unreachable_pairs.sum(axis=0).tolist() == [1, 1, 1, 3]
    assert costs(ties(TIES), range(4), unreachable=9).distances[3, 1] == 9
    assert costs(ties(TIES), [0, 3]).unreachable == 1


def test_one_eligible_person_costs_nothing():
    assert costs(ties(TIES), [1]).timed.tolist() == [[0]]


def test_a_weight_of_zero_is_a_tie_and_having_no_path_is_never_free():
    found = costs(ties("from,to,weight\nAnn,Bo,0\n"))
    assert found.distances[0].tolist() == [0, 0, 1]


def test_names_match_loosely_and_strangers_are_named_and_passed_through():
    network = ties("from,to,weight\n ANN ,Zed,1\nzed,bo,2\n")
    assert costs(network).distances[0, 1] == 3
    assert noted(network, "not among the people: 1 ('zed')")


def test_without_weights_and_years_ties_count_one_and_time_nothing():
    network = ties("Source,Target\nAnn,Bo\nBo,Cy\n")
    assert costs(network, now=2020).timed[0].tolist() == [0, 1, 2]
    assert network.latest_year is None
    assert noted(network, "Each weighs 1")
    assert noted(network, "Time plays no part")


def test_a_tie_with_no_year_is_as_old_as_the_oldest():
    network = ties("from,to,weight,year\nAnn,Bo,1,\nBo,Cy,1,2010\nCy,Di,1,2020-05-01\n")
    assert costs(network).timed[0, 1] == pytest.approx(2)
    assert noted(network, "no year: 1")


def test_a_repeated_tie_keeps_its_least_weight_and_latest_year():
    network = ties(TIES + "Bo,Ann,0.125,2001\nCy,Bo,0.25,2010\nDi,Di,1,1990\n")
    assert costs(network).timed[0, 1] == 0.125
    assert noted(network, "other values: 1")
    assert noted(network, "to themselves: 1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TIES + "Cy,Di,-1,2015\n", r"net.csv, row 5: the weight -1"),
        (TIES + "Cy,,1,2015\n", "row 5: a tie needs a name at both ends"),
        (TIES + "Cy,Di,close,2015\n", "row 5.*not a number"),
        ("from,to\n1,2\n", "none of its names"),
        ("a,b\nAnn,Bo\n", "no column 'from'"),
    ],
)
def test_bad_ties_are_refused_with_their_place(text, message):
    with pytest.raises(InputError, match=message):
        ties(text)


def test_a_name_that_fits_two_people_is_never_guessed():
    with pytest.raises(InputError, match=r"row 2: 'ANN' could be"):
        from_ties(table("from,to\nBo,ANN\n"), Directory(["Ann", "ann", "Bo"]), 3)


def graph(kind=nx.Graph):
    made = kind()
    made.add_edge("Ann", "Bo", weight=0.5, year=2018)
    made.add_edge("Cy", "Bo", weight=0.25, year="2010-03-01")
    made.add_edge("Ann", "Cy", weight=2.0, year=2015)
    return made


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_a_networkx_graph_gives_what_its_table_gives(kind):
    np.testing.assert_array_equal(
        costs(from_graph(graph(kind), PEOPLE, 4)).timed, costs(ties(TIES)).timed
    )


@pytest.mark.parametrize("suffix", ["graphml", "gml", "gexf"])
@pytest.mark.parametrize("numbered", [False, True])
def test_a_graph_file_gives_what_its_table_gives(suffix, numbered):
    made, file = graph(), io.BytesIO()
    made.edges["Cy", "Bo"]["year"] = 2010
    if numbered:
        made = nx.convert_node_labels_to_integers(made, label_attribute="name")
    getattr(nx, f"write_{suffix}")(made, file)
    network = from_graph(Upload(f"net.{suffix}", file.getvalue()), PEOPLE, 4)
    np.testing.assert_array_equal(costs(network).timed, costs(ties(TIES)).timed)


@pytest.mark.parametrize("suffix", ["graphml", "gml", "gexf"])
def test_a_broken_graph_file_is_named(suffix):
    with pytest.raises(InputError, match=f"net.{suffix}: it cannot be read"):
        from_graph(Upload(f"net.{suffix}", b"<graph [ \xff"), PEOPLE, 4)


@pytest.mark.parametrize("weight", [-1, "heavy", float("inf")])
def test_a_bad_weight_in_a_graph_names_its_tie(weight):
    made = graph()
    made.add_edge("Cy", "Di", weight=weight)
    with pytest.raises(InputError, match="the tie of 'Cy' and 'Di'"):
        from_graph(made, PEOPLE, 4)


def test_a_history_ties_people_by_the_projects_that_they_share():
    network = from_history(table(HISTORY), PEOPLE, 4, 1)
    found = costs(network)
    assert network.latest_year == 2016
    assert found.distances[0, 1] == pytest.approx(1 - 2 / 4)
    assert found.timed[0, 1] == pytest.approx(0.5 + 0.5)
    assert found.distances[1, 2] == pytest.approx(1 - 1 / 3)
    assert noted(network, "'Zed'")


def test_min_shared_drops_the_ties_of_a_single_project():
    found = costs(from_history(table(HISTORY), PEOPLE, 4, 2))
    assert found.unreachable_pairs[1].tolist() == [False, False, True]
    lonely = from_history(table(HISTORY), PEOPLE, 4, 3)
    assert noted(lonely, "no two people share 3")
    assert costs(lonely).timed[0].tolist() == [0, 1, 1]


def test_a_history_may_have_a_row_for_each_person_of_a_project():
    long = table("project,year,people,skills\na,2009,Ann,AI\na,2010,Bo,DB\na,2010,Bo,DB\n")
    network = from_history(long, PEOPLE, 4, 1)
    assert costs(network, [0, 1]).timed[0, 1] == 0
    assert noted(network, "name a project again: 2")
    assert history_levels(long, PEOPLE, None, 0.5).values.tolist() == [[0, "AI", 1], [1, "DB", 1]]


def test_levels_are_those_published_by_selvarajah():
    years = {2009: "Ann", 2011: "Ann", 2014: "Bo", 2017: "Bo", 2013: "Cy"}
    rows = "".join(f"p{year},{year},{name},AI\n" for year, name in years.items())
    levels = history_levels(table("project,year,people,skills\n" + rows), PEOPLE, 2019, 0.02)
    assert levels["person"].tolist() == [0, 1, 2]
    np.testing.assert_allclose(levels["level"], [0.24, 0.36, 0.08])


def test_strangers_count_toward_a_skill_whatever_its_case_but_get_no_level():
    levels = history_levels(table(HISTORY), PEOPLE, None, 0).query("skill == 'DB'")
    np.testing.assert_allclose(levels["level"], [2 / 7, 3 / 7, 1 / 7])


def test_a_history_with_no_years_or_skills_still_gives_ties():
    bare = table("project,people\na,Ann; Bo\nb,Bo; Cy\n")
    assert costs(from_history(bare, PEOPLE, 4, 1)).timed[0].tolist() == [0, 0.5, 1]
    assert history_levels(bare, PEOPLE, 2020, 0.02).empty


def test_a_history_with_too_many_pairs_is_refused(monkeypatch):
    monkeypatch.setattr(history, "MOST_PAIRS", 4)
    with pytest.raises(InputError, match="5 pairs of colleagues"):
        from_history(table(HISTORY), PEOPLE, 4, 1)
