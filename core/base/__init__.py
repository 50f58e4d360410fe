"""What every other layer needs: errors, units, declarations and kernels."""
