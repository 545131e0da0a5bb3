"""The project file and the stages that lead from it to ranked sites."""
