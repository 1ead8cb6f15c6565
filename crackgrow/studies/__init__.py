"""Running a case: sampling, sweeps, reliability and executors."""
