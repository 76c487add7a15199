"""Text grids and plotting canvases, which know nothing of models."""
