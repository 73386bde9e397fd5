"""Proofs in campaigns, for a user's own cost."""

import json

import pytest

from alpmo.certificates.proof import Proof
from alpmo.execution.store import JobStore
from alpmo.studies.campaign.certify import proof_jobs
from alpmo.studies.campaign.plan import plan_campaign
from tests.studies.support import Campaign, run_here

COST = """
import alpmo
own = alpmo.convex_cost("own", [-10, 0, 10, 20], [{0} + 50, {0}, {0} + 10, {0} + 40])
"""


def test_a_proof_takes_the_users_cost_and_is_made_again_when_that_changes(tmp_path):
    campaign, keys = Campaign(tmp_path), set()
    aircraft = [{"id": name, "earliest": 0, "target": 0, "latest": 99} for name in "abc"]
    (campaign.home / "three.json").write_text(json.dumps({"separation": 10, "aircraft": aircraft}))
    for constant in (0, -100.25):
        (campaign.home / "cost.py").write_text(COST.format(constant))
        campaign.write(
            instances=["three.json"],
            objectives=["cost.py:own"],
            algorithms=["milp"],
            seeds=1,
            certify=True,
        )
        run_here(campaign.config, campaign.out)
        (job,) = proof_jobs(JobStore(campaign.out), plan_campaign(campaign.config))
        (campaign.home / "cost.py").unlink()  # A worker elsewhere has only what the job carries.
        proof, best = Proof.from_dict(job.work().facts["proof"]), 3 * constant + 50
        assert proof.lower_bounds[0] == pytest.approx(best)
        assert proof.certificate([best])["optimal"]
        keys.add(job.key)
    assert len(keys) == 2
