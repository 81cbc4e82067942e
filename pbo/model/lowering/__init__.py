"""From missing bounds and continuous columns to the bounded integers that the search takes."""
