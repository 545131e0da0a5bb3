"""Open data for `windward download`: one module for each service, and the region that they cover.

Nothing else in the engine uses the network. The services' faults are raised as `ServiceError`.
"""
