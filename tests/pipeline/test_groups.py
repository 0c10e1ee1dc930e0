"""Which jobs a cluster gets together, and the time that they ask for."""

import graphlib

from pipeline.sample import FILES, STUDY
from support import write

from reliab.pipeline.groups import share_of, submitted_with
from reliab.pipeline.planning import make_plan
from reliab.pipeline.request import Request

AFTER_A_SIDE_TABLE = "derived: {parts: {model: table, from: floor.components}}\n"


def planned(folder, text, is_made=None):
    write(folder, {"study.yaml": text, **FILES})
    return make_plan(Request([folder / "study.yaml"], folder / "results"), None, is_made).studies[0]


def test_no_way_leaves_a_group_and_comes_back(tmp_path):
    """Here a user's rule makes beams.csv from the table 'load'."""
    study = planned(tmp_path, STUDY + AFTER_A_SIDE_TABLE, lambda path: path.name == "beams.csv")
    submission = {job.name: job.group or job.name for job in study.all_jobs}
    reads = [(job.name, name) for job in study.all_jobs for name in job.upstream]
    reads += [("beams", "user"), ("user", "load"), ("parts", "side"), ("side", "floor")]
    order = graphlib.TopologicalSorter()
    for pair in reads:
        later, earlier = (submission.get(name, name) for name in pair)
        order.add(later, *{earlier} - {later})
    assert len(list(order.static_order())) < len(study.all_jobs) + 2
    assert submission["days"] == submission["load"]
    assert submission["bending"] == submission["floor"] == submission["first"]


def test_only_linked_jobs_share_a_time(tmp_path):
    study = planned(tmp_path, STUDY)
    members = {name: submitted_with(study.jobs[name], study.all_jobs) for name in study.jobs}
    assert (members["days"], members["sampled"]) == (6, 1)
    assert [share_of(10, count) for count in (1, 2, 5, 41)] == [10, 10, 4, 1]
