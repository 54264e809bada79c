using Restow.Contracts.Api;

namespace Restow.Store.Policies;

/// <summary>A policy as it is now, and where its triggers stand.</summary>
internal sealed class PolicyRecord
{
    public required string Name { get; init; }

    public required Policy Policy { get; set; }

    public int Version { get; set; }

    public string UpdatedBy { get; set; } = "";

    public DateTimeOffset UpdatedAt { get; set; }

    /// <summary>When a trigger last began a search with this version. Setting it claims the search among replicas.</summary>
    public DateTimeOffset? SearchedAt { get; set; }

    public PolicyCheck? LastCheck { get; set; }
}

/// <summary>Kept for good, so that a past run can be judged by the policies of its time.</summary>
/// <param name="Policy">Null for a deletion.</param>
internal sealed record PolicyVersionRecord(string Name, int Version, string Actor, DateTimeOffset Time, Policy? Policy);
