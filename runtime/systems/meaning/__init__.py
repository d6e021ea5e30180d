"""Which system the variables of a script or a workspace stand for. Start with `decide.system_table`.

1. `plain` reads the matrices by their `usual` names, which gives a `workspace.Reading`.
2. Each check leaves that reading, corrects it, or adds a doubt and a proposal. `objections` holds it against the
   file's own equations (`in_comments`, `in_code`, `steps`), `subjects` against what its LMIs and functions work on,
   and `simulated` against dde23. `gains` (with `laws`), `leftovers` and `descriptor` look at the other matrices.
3. `time_base` weighs the signs of the time that `time_words`, `time_signs` and `time_lmis` find.

A reading with a doubt is refused, and the message offers the proposal as options, which `let` spells and reads.
"""
