"""What carries out a run: the runner, the recording, the outcome and the contract."""
