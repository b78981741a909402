"""Problems whose code is the user's: Python, compiled functions and C."""
