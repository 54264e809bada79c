using System.Collections.ObjectModel;

namespace Restow.Contracts.Facts;

public sealed record NamespaceFact : Fact
{
    protected override string KubernetesKind => "Namespace";
}

public sealed record BudgetFact : Fact
{
    /// <summary>Null selects no pod.</summary>
    public LabelSelector? Selector { get; init; }

    /// <summary>As written: a count or a percentage.</summary>
    public string? MinAvailable { get; init; }

    /// <summary>As written: a count or a percentage.</summary>
    public string? MaxUnavailable { get; init; }

    public int DisruptionsAllowed { get; init; }

    /// <summary>It lets a pod that is not Ready be evicted now, even if it allows no disruption.</summary>
    public bool LetsUnreadyGo { get; init; }

    protected override string KubernetesKind => "PodDisruptionBudget";
}

public sealed record ServiceFact : Fact
{
    /// <summary>Empty selects no pod.</summary>
    public IReadOnlyDictionary<string, string> Selector { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary><c>externalTrafficPolicy: Local</c>: only nodes that run one of its pods get its traffic.</summary>
    public bool KeepsTrafficLocal { get; init; }

    /// <summary>A cloud load balancer sends straight to its pods.</summary>
    public bool BalancesToPods { get; init; }

    protected override string KubernetesKind => "Service";
}

/// <summary>Keys are as the quota writes them (<c>requests.cpu</c>, <c>count/pods</c>); CPU is in millicores.</summary>
public sealed record QuotaFact : Fact
{
    public IReadOnlyDictionary<string, long> Hard { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    public IReadOnlyDictionary<string, long> Used { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>The scope selector, keyed by scope name. A plain scope is an <c>Exists</c>.</summary>
    public IReadOnlyList<Requirement> Scopes { get; init; } = [];

    protected override string KubernetesKind => "ResourceQuota";
}
