namespace Restow.Agent.Leases;

/// <summary>What a cluster's agents remember, kept on their Lease.</summary>
internal sealed record Journal
{
    private const int RememberedPlans = 16;

    /// <summary>The one plan that may start work here.</summary>
    public Guid? Active { get; init; }

    /// <summary>When the executor last spoke of the active plan.</summary>
    public DateTimeOffset HeardAt { get; init; }

    /// <summary>The latest plans, oldest first.</summary>
    public IReadOnlyList<PlanEntry> Plans { get; init; } = [];

    public PlanEntry? Find(Guid plan) => Plans.FirstOrDefault(entry => entry.Id == plan);

    public Journal With(PlanEntry entry) => this with { Plans = [.. Plans.Where(other => other.Id != entry.Id).Append(entry).TakeLast(RememberedPlans)] };

    public Journal Without(Guid plan) => Active == plan ? this with { Active = null } : this;
}

/// <param name="Step">The highest step or batch begun. A late command or batch below it is ignored.</param>
/// <param name="Ended">The executor has ordered the plan's last step.</param>
internal sealed record PlanEntry(Guid Id, int Step, bool Ended);
