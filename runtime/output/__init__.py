"""Tables, Markdown and figures. Nothing here knows what a result means."""
