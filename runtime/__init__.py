"""What every layer uses: errors, child processes, and files written whole or not at all."""
