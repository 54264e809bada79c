using Restow.Benchmarks.Fleets;

namespace Restow.Benchmarks.Reports;

/// <summary>One method on one fleet.</summary>
/// <param name="SavingBound">The percentage that, by the plan's lower bound, no valid plan can exceed. Null for a baseline.</param>
internal sealed record Trial(string Scenario, string Method, int Seed, Score Score, double Seconds, bool Optimal = false, double? SavingBound = null);
