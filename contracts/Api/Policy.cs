using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

/// <summary>
/// When Restow plans by itself, what it may touch, when it may act and who must agree. Durations, times and days
/// stay text, as their author wrote them, so that every mistake can be reported at its field.
/// </summary>
public sealed record Policy
{
    public const string CurrentVersion = "restow.io/v1";

    public string ApiVersion { get; init; } = CurrentVersion;

    public string Name { get; init; } = "";

    /// <summary>Its triggers rest. Its windows, freezes and approval rule still hold.</summary>
    public bool Suspended { get; init; }

    /// <summary>An IANA name. The schedule, the windows and the freezes are read in it.</summary>
    public string TimeZone { get; init; } = "UTC";

    public PolicyScope Scope { get; init; } = new();

    public PlanningOptions Planning { get; init; } = new();

    public PolicyTriggers Triggers { get; init; } = new();

    public PolicyLimits Limits { get; init; } = new();

    /// <summary>None means always.</summary>
    public IReadOnlyList<AllowWindow> Windows { get; init; } = [];

    public IReadOnlyList<Freeze> Freezes { get; init; } = [];

    public ApprovalRule Approval { get; init; } = new();
}

/// <summary>An empty list means all.</summary>
public sealed record PolicyScope
{
    public IReadOnlyList<string> Clusters { get; init; } = [];

    public IReadOnlyList<string> Namespaces { get; init; } = [];

    public bool HasCluster(string name) => Clusters.Count == 0 || Clusters.Contains(name);

    public bool HasNamespace(string name) => Namespaces.Count == 0 || Namespaces.Contains(name);
}

public sealed record PolicyTriggers
{
    /// <summary>Five cron fields.</summary>
    public string? Schedule { get; init; }

    public LowUseTrigger? LowUse { get; init; }

    /// <summary>Fires while the clusters in scope cost more than this a month.</summary>
    public double? MonthlyBudget { get; init; }

    /// <summary>Fires when room appears on a node that is cheaper, by the core, than one in use.</summary>
    public bool CheaperRoom { get; init; }

    /// <summary>The least time from one search to the next, for every trigger but the schedule.</summary>
    public string Recheck { get; init; } = "15m";
}

/// <summary>Fires once a node's requests for both CPU and memory have stayed below a percentage for some time.</summary>
public sealed record LowUseTrigger
{
    public double Below { get; init; } = 50;

    public string For { get; init; } = "10m";
}

public sealed record PolicyLimits
{
    public double MinMonthlySaving { get; init; }

    /// <summary>How long a workload rests after a move.</summary>
    public string CoolDown { get; init; } = "24h";

    /// <summary>How long it rests after a move that failed. Null means three cool-downs, and at least an hour.</summary>
    public string? FailureBackoff { get; init; }

    /// <summary>A node that is younger than this is left alone. Null means no limit.</summary>
    public string? MinNodeAge { get; init; }

    /// <summary>In any 24 hours.</summary>
    public int? MaxMovesPerDay { get; init; }

    public string ProposalLifetime { get; init; } = "24h";

    /// <summary>How long a proposal that was rejected or has expired keeps an equal one from being made.</summary>
    public string RepeatAfter { get; init; } = "7d";
}

/// <summary>Times are as on the wall, <c>22:00</c>. A window whose end is not after its start runs into the next day.</summary>
public sealed record AllowWindow
{
    /// <summary>The days on which it opens: <c>mon</c> to <c>sun</c>, or a range such as <c>mon-fri</c>. None means every day.</summary>
    public IReadOnlyList<string> Days { get; init; } = [];

    public string From { get; init; } = "00:00";

    public string To { get; init; } = "24:00";
}

/// <summary>Each end is a date, which counts whole, or a time such as <c>2026-12-20T18:00</c>.</summary>
public sealed record Freeze
{
    public string From { get; init; } = "";

    public string To { get; init; } = "";

    public string? Reason { get; init; }
}

public sealed record ApprovalRule
{
    /// <summary>How many different people must approve.</summary>
    public int Approvers { get; init; } = 1;

    /// <summary>A triggered plan inside these limits needs nobody.</summary>
    public AutomaticApproval? Automatic { get; init; }
}

public sealed record AutomaticApproval
{
    /// <summary>Must be stated.</summary>
    public int? MaxMoves { get; init; }

    /// <summary>None means every namespace in scope.</summary>
    public IReadOnlyList<string> Namespaces { get; init; } = [];

    public bool AllowClusterChange { get; init; }

    /// <summary>Without it, a plan with restarts needs people, and is proposed only when none without can be approved.</summary>
    public bool AllowRestarts { get; init; }

    /// <summary>The same, for a plan that buys nodes.</summary>
    public bool AllowPurchases { get; init; }
}
