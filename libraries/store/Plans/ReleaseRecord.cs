using Restow.Contracts.Api;

namespace Restow.Store.Plans;

/// <summary>A node that a plan gave up, followed until it has left its cluster.</summary>
internal sealed class ReleaseRecord
{
    public long Id { get; private set; }

    public Guid PlanId { get; init; }

    public required string Cluster { get; init; }

    public required string Node { get; init; }

    /// <summary>Tells it from a later node of the same name. Null if it had gone before its release.</summary>
    public required string? NodeUid { get; init; }

    public required double HourlyPrice { get; init; }

    public required DateTimeOffset ReleasedAt { get; init; }

    public ReleaseState State { get; set; }

    /// <summary>When there was nothing more to follow. For a lingering node, that its Node is deleted while its machine runs.</summary>
    public DateTimeOffset? EndedAt { get; set; }

    public NodeRelease ToResource() => new(Cluster, Node, HourlyPrice, State, ReleasedAt, EndedAt);
}
