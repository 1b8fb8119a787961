"""Graphs that know their own truth, as short recipes that expand on demand."""

from proptest.instances.family import Certified, Family, Spec
from proptest.instances.instance import Instance, build

__all__ = ["Certified", "Family", "Instance", "Spec", "build"]
