//! Knapsack oracles.
