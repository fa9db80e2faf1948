"""Workers on Ray: starting or joining a cluster, actors, and recovery from faults."""
