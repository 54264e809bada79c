using Restow.Contracts.Api;

namespace Restow.Store.Audit;

internal sealed record AuditEntry(string Actor, string Action)
{
    /// <summary>The actor of what Restow does by itself. No token may take this name.</summary>
    public const string SystemActor = "restow";

    /// <summary>Before a policy's name, as the actor of the plans that it asks for and approves.</summary>
    public const string PolicyActor = "policy:";

    public long Sequence { get; init; }

    public DateTimeOffset Time { get; init; }

    public Guid? PlanId { get; init; }

    public string? Cluster { get; init; }

    public string? Namespace { get; init; }

    public string? Workload { get; init; }

    public string? Subject { get; init; }

    public string? Detail { get; init; }

    /// <summary>Of this entry's fields and the hash before it.</summary>
    public string Hash { get; init; } = "";

    public AuditItem ToItem() => new(Sequence, Time, Actor, Action, Hash)
    {
        Plan = PlanId,
        Cluster = Cluster,
        Namespace = Namespace,
        Workload = Workload,
        Subject = Subject,
        Detail = Detail,
    };
}
