namespace Restow.Contracts.Plans;

public sealed record PlanningOptions
{
    public const double DefaultRestartWeight = 10;

    /// <summary>For a restart with no downtime: its workload keeps a Ready pod, or had none to lose.</summary>
    public const double DefaultMildRestartWeight = 4;

    public SolverKind Solver { get; init; } = SolverKind.Auto;

    /// <summary>What one move, or one slot, costs an hour. Null means 1% of the fleet's mean node price.</summary>
    public double? DisruptionCost { get; init; }

    public double TimeLimitSeconds { get; init; } = 10;

    /// <summary>Ends the search after this much work in place of the time limit, so that a seed repeats exactly.</summary>
    public long? WorkLimit { get; init; }

    public int? MaxMoves { get; init; }

    public int? MaxSlots { get; init; }

    /// <summary>The percentage of a target's CPU and memory that a move must leave free.</summary>
    public double Headroom { get; init; }

    /// <summary>Lets a workload that is on several nodes or zones end up on one.</summary>
    public bool AllowCollapse { get; init; }

    /// <summary>Lets pods that cannot surge be evicted. Without it, only those of workloads that are marked restartable are.</summary>
    public bool AllowRestarts { get; init; }

    /// <summary>How many moves a restart counts as. Null means <see cref="DefaultRestartWeight"/> or <see cref="DefaultMildRestartWeight"/>.</summary>
    public double? RestartWeight { get; init; }

    /// <summary>It also binds the workloads that are marked restartable.</summary>
    public int? MaxRestarts { get; init; }

    public int Seed { get; init; }

    /// <summary>The run may only shrink: no move gets another pod or target, and no obstacle is waited out.</summary>
    public bool NoRepair { get; init; }

    /// <summary>Failed moves after which no more start. Null means a tenth of the moves, and at least 3.</summary>
    public int? MaxFailures { get; init; }

    public PreferenceMode Preferences { get; init; }

    public SpareRoom Spare { get; init; }

    /// <summary>Lets a pod go from a steady node to a spot one.</summary>
    public bool AllowSpot { get; init; }

    /// <summary>How long after its start a run waits for a node's Jobs to end. Null means that a Job keeps its node.</summary>
    public double? WaitForJobsSeconds { get; init; }

    /// <summary>Names of schedulers that filter nodes as the default one does.</summary>
    public IReadOnlyList<string>? Schedulers { get; init; }

    /// <summary>Lets the plan add nodes. With <see cref="AllowSpot"/> they may be spot capacity.</summary>
    public bool Buy { get; init; }

    /// <summary>Lets it buy types that give their full CPU only for a while, such as <c>t3</c>.</summary>
    public bool BuyBurstable { get; init; }

    /// <summary>Architectures that it may buy, beside those that the cluster runs.</summary>
    public IReadOnlyList<string>? BuyArchitectures { get; init; }

    public int? MaxPurchases { get; init; }

    /// <summary>The most that all purchases together may cost an hour, and so the most by which the bill rises on the way.</summary>
    public double? MaxPurchaseCost { get; init; }

    /// <summary><see cref="MaxFailures"/> for a plan of this size.</summary>
    public int FailureLimit(int moves) => MaxFailures ?? Math.Max(3, moves / 10);

    /// <summary>Every value that is out of range, by its JSON name.</summary>
    public IEnumerable<(string Option, string Problem)> Problems()
    {
        (string Option, bool Holds, string Problem)[] checks =
        [
            ("solver", Enum.IsDefined(Solver), "must be auto, ilp or heuristic"),
            ("preferences", Enum.IsDefined(Preferences), "must be weigh, keep or ignore"),
            ("spare", Enum.IsDefined(Spare), "must be none, rollout or node"),
            ("disruptionCost", DisruptionCost is null or (>= 0 and <= 1e9), "must be a number from 0 to 1e9"),
            ("timeLimitSeconds", TimeLimitSeconds is > 0 and <= 86_400, "must be above 0 and at most a day"),
            ("workLimit", WorkLimit is null or > 0, "must be above 0"),
            ("maxMoves", MaxMoves is null or >= 0, "must be 0 or more"),
            ("maxSlots", MaxSlots is null or >= 0, "must be 0 or more"),
            ("restartWeight", RestartWeight is null or (>= 1 and <= 1e6), "must be a number from 1 to 1e6"),
            ("maxRestarts", MaxRestarts is null or >= 0, "must be 0 or more"),
            ("maxFailures", MaxFailures is null or >= 0, "must be 0 or more"),
            ("waitForJobsSeconds", WaitForJobsSeconds is null or (> 0 and <= 604_800), "must be above 0 and at most a week"),
            ("schedulers", Schedulers?.All(name => !string.IsNullOrWhiteSpace(name)) != false, "must not be empty"),
            ("buy", !Buy || Solver != SolverKind.Heuristic, "needs the solver auto or ilp, since the paper's heuristic adds no node"),
            ("buyArchitectures", BuyArchitectures?.All(name => name is "amd64" or "arm64") != false, "must be amd64 or arm64"),
            ("maxPurchases", MaxPurchases is null or >= 0, "must be 0 or more"),
            ("maxPurchaseCost", MaxPurchaseCost is null or (>= 0 and <= 1e9), "must be a number from 0 to 1e9"),
            ("headroom", Headroom is >= 0 and < 100, "must be a percentage from 0 to below 100"),
        ];
        return checks.Where(check => !check.Holds).Select(check => (check.Option, check.Problem));
    }
}

/// <summary>What a plan makes of soft rules, such as preferred anti-affinity.</summary>
public enum PreferenceMode
{
    /// <summary>Breaking one costs something.</summary>
    Weigh,
    Keep,
    Ignore,
}

/// <summary>The room that a plan must leave, where the cluster has it today.</summary>
public enum SpareRoom
{
    None,

    /// <summary>For one surge pod of any Deployment.</summary>
    Rollout,

    /// <summary>That, and for the pods of any one node that is lost.</summary>
    Node,
}

public enum SolverKind
{
    Auto,
    Ilp,
    Heuristic,
}
