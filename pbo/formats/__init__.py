"""Readers and writers, one format a folder."""
