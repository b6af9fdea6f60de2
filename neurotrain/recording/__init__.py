"""The EMG-BIDS dataset and its crash-safe writers."""
