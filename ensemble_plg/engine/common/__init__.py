"""What all three models share: the rule, the random stream, the pool of memory, the sums and the pace."""
