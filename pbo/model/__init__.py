"""Models as users state them, and their translation into a `Problem`."""
