"""How work runs: its context, its shards, checkpoints and clusters."""
