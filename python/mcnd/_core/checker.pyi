from mcnd.data.arrays import NetworkData
from mcnd.io.certificate import CertificateArrays

__all__ = ["prove", "unroutable"]

def prove(data: NetworkData, certificate: CertificateArrays) -> float:
    """The bound that the multipliers prove; ValueError if they have no valid form."""

def unroutable(data: NetworkData) -> list[int]:
    """Commodities that surely have no direct option and no route wide and fast enough."""
