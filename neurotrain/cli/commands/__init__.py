"""One module a group of commands. Each has a Typer `app` and imports anything heavy inside its commands."""
