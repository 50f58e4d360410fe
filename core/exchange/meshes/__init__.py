"""Other programs' meshes, STEP solids, and ParaView's time series."""
