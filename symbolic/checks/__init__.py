"""The checks that every derivation passes."""
