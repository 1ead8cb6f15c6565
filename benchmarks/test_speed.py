"""`pytest benchmarks`: within a group, every row computes the same lives, so the ratios of times are speed-ups."""

import jobs
import pytest
import workloads

SAMPLES = {1: 100_000, 2: 40_000, 20: 2_000, 200: 160}


@pytest.fixture(scope="module")
def baseline():
    return workloads.build_baseline()


@pytest.mark.parametrize("cracks", SAMPLES)
def test_crackgrow(benchmark, cracks):
    job, benchmark.group = jobs.tension(cracks, SAMPLES[cracks]), f"{cracks} cracks"
    lives = benchmark.pedantic(job.runner(), rounds=20, warmup_rounds=1)
    assert jobs.worst_error(lives, job.exact()) < jobs.HEADLINE[cracks][0]


@pytest.mark.parametrize("cracks", SAMPLES)
def test_c_baseline(benchmark, baseline, cracks):
    job, benchmark.group = jobs.tension(cracks, SAMPLES[cracks]), f"{cracks} cracks"
    lives = benchmark.pedantic(baseline, (job.inputs, workloads.WIDTH[cracks]), rounds=2)
    assert lives == pytest.approx(job.changed(solver={"method": "fixed-ratio"}).runner()(), rel=2e-3)


@pytest.mark.parametrize(
    "job",
    [
        pytest.param(jobs.tension(1, 4096), id="tension"),
        pytest.param(jobs.welded_bending(4096), id="welded-bending"),
        pytest.param(jobs.spectrum(None, 4096), id="64-levels"),
        pytest.param(jobs.spectrum(63, 4096), id="64-levels-threshold"),
        pytest.param(jobs.nasgro(4096), id="nasgro"),
    ],
)
def test_features(benchmark, job):
    benchmark.group = "4096 lives of one crack"
    assert jobs.worst_error(benchmark.pedantic(job.runner(), rounds=5, warmup_rounds=1), job.exact()) < 1e-4


@pytest.mark.parametrize("model", ["wheeler", "willenborg"])
def test_retardation(benchmark, model):
    job, benchmark.group = jobs.retarded(model), "retardation"
    lives = benchmark.pedantic(job.runner(), rounds=2, warmup_rounds=1)
    benchmark.extra_info["cycles"] = lives.sum()
    assert (lives > job.changed(retardation=None).runner()()).all()
