"""Road traffic on bridges: influence lines, block maxima and the loads of design codes."""
