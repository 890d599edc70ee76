"""What can be said about a plan or an instance with no solver."""

from mcnd.checking.audit import Verdict, check

__all__ = ["Verdict", "check"]
