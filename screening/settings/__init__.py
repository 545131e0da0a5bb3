"""The tables of the project file. Each setting is declared here and nowhere else."""
