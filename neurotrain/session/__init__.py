"""What runs a tool: the tool contract, the live engine and replay."""
