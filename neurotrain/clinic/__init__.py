"""Protocols, outcomes, reports and the exchange of data between home and clinic."""
