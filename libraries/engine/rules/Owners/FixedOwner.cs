using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Owners;

/// <summary>An owner whose pods Restow never moves: a Job, a CI runner, or one that the input lacks.</summary>
/// <param name="pin">Why they stay.</param>
internal sealed class FixedOwner(string kind, string name, Fact? source, Departure departure, Fault pin) : Owner(kind, name, source)
{
    public override Departure Departure => departure;

    public override Fault WhyNoSurge => pin;

    public override Fault WhyNoRestart(Pod pod, PlanningOptions options) => new("MissingOwner", $"belongs to {this}, which is not in the input");
}
