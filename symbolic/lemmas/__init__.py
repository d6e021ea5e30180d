"""The bounds that turn a functional's difference into a quadratic form, one lemma a file."""
