"""Classical integration: find the peaks, draw their baselines, and sum what lies above."""

from sstlims.engine.integration.run import integrate
from sstlims.engine.integration.settings import IntegrationSettings

__all__ = ["IntegrationSettings", "integrate"]
