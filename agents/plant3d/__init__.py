"""A 3D plant with water and sucrose flowing through every segment (Giraud et al. 2023)."""
