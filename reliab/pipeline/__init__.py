"""Running studies: deciding what is stale, computing it, and auditing what is stored."""
