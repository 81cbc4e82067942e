"""What the program needs of the operating system: files, memory, signals and imports."""
