"""A figure over many sample sets: its series, its control charts, and the early warning of an ageing column."""
