namespace Restow.Contracts.Api;

public sealed record AuditItem(long Sequence, DateTimeOffset Time, string Actor, string Action, string Hash)
{
    public Guid? Plan { get; init; }

    public string? Cluster { get; init; }

    public string? Namespace { get; init; }

    public string? Workload { get; init; }

    /// <summary>The pod, node or token that the entry is about.</summary>
    public string? Subject { get; init; }

    public string? Detail { get; init; }
}

/// <param name="Head">The hash of the last entry that holds.</param>
/// <param name="BrokenAt">The sequence number of the first entry that does not.</param>
public sealed record AuditVerification(bool Intact, long Entries, string Head, long? BrokenAt = null)
{
    /// <summary>What is wrong, in words.</summary>
    public string? Problem { get; init; }
}
