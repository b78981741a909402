"""What the search of `Lists` reads off a model. None of it changes what the model means."""
