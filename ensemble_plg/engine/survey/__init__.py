"""What is worked out from a finished packing: who touches whom, and how far a point is from the nearest object."""
