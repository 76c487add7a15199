"""The method of moments by simulation, for any process that `model.MomentModel` describes."""
