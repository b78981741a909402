"""Decides which arrays the kernel works on whole, and gives the others a node for each entry."""
