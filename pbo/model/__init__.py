"""Models as users state them, and their translation into a 0-1 `Problem`."""
