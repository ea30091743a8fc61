"""Rock physics on stiffness tensors of any symmetry."""
