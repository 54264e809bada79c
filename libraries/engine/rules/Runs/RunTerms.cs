using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Rules.Runs;

/// <summary>What a review of a running plan may do: the approval's terms, as its policies now narrow them.</summary>
internal sealed record RunTerms(Guid PlanId, PlanningOptions Options)
{
    /// <summary>The most moves of the whole run. Null if it may only shrink.</summary>
    public int? MoveLimit { get; init; }

    /// <summary>Whether a repair may move a pod of this namespace.</summary>
    public Func<string, bool> IsInScope { get; init; } = _ => true;

    /// <summary>Of the whole run.</summary>
    public int MaxRestarts { get; init; } = int.MaxValue;

    /// <summary>How many moves may start now. Null while the run may move nothing.</summary>
    public int? Allowance { get; init; } = int.MaxValue;

    /// <summary>How many moves may be in flight in one cluster.</summary>
    public int MostAtOnce { get; init; } = int.MaxValue;

    /// <summary>How long a node waits for an obstacle to pass.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.MaxValue;

    /// <summary>The plan's purchases, each with what has become of it.</summary>
    public IReadOnlyList<(Purchase Planned, PurchaseProgress Progress)> Purchases { get; init; } = [];

    /// <summary>How many ordered nodes may be on their way at once.</summary>
    public int MostNodesAtOnce { get; init; } = int.MaxValue;

    /// <summary>How long the view may take to show what an agent has reported.</summary>
    public TimeSpan ViewLag { get; init; }

    public bool Repairs => MoveLimit is not null;
}
