"""Forms teams with a distributed island-model optimizer."""
