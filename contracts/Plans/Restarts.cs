namespace Restow.Contracts.Plans;

/// <summary>What a plan that may restart pods would add to this one.</summary>
/// <param name="Saving">Per hour.</param>
public sealed record RestartOffer(double Saving, IReadOnlyList<RestartedWorkload> Workloads);

/// <param name="Pods">How many of its pods restart.</param>
/// <param name="Downtime">It has no Ready pod for a while.</param>
public sealed record RestartedWorkload(string Cluster, string Namespace, string Workload, int Pods, bool Downtime)
{
    /// <summary>The most of its Ready pods that restart in one slot. Null if that is one.</summary>
    public int? AtOnce { get; init; }

    /// <summary>Those with downtime first.</summary>
    public static IReadOnlyList<RestartedWorkload> In(IEnumerable<Slot> slots) =>
    [
        .. from slot in slots.Index()
           from move in slot.Item.Moves
           where move.Kind == MoveKind.Restart
           group (Slot: slot.Index, Move: move) by (move.From.Cluster, move.Namespace, move.Workload) into restarts
           let downtime = restarts.Any(each => each.Move.Downtime)
           orderby downtime descending
           select new RestartedWorkload(restarts.Key.Cluster, restarts.Key.Namespace, restarts.Key.Workload, restarts.Count(), downtime)
           {
               AtOnce = MostAtOnce(restarts),
           },
    ];

    public string Name(bool withCluster) => $"{Namespace}/{Workload}{(withCluster ? $" in {Cluster}" : "")}";

    public string Effect() =>
        Downtime ? "No Ready pod for a while"
        : AtOnce switch
        {
            0 => "None, as the pod is crash-looping",
            > 1 => FormattableString.Invariant($"Up to {AtOnce} pods short at a time"),
            _ => "One pod short at a time",
        };

    /// <summary>Null for the usual one.</summary>
    private static int? MostAtOnce(IEnumerable<(int Slot, Move Move)> restarts) =>
        restarts.Where(each => !each.Move.CrashLooping).CountBy(each => each.Slot).Select(slot => slot.Value).DefaultIfEmpty().Max()
            is not 1 and var most ? most : null;
}

/// <summary>What a review saw of the pod that restarts next. It lets any agent tell the pod from its successor, after a crash too.</summary>
/// <param name="OwnerKind">Such as <c>StatefulSet</c> or <c>Deployment</c>; <c>Operator</c> for any operator's own kind.</param>
/// <param name="RoomOn">A node that has room for the successor now. Earlier successors may have taken the plan's target.</param>
/// <param name="Siblings">The names of the workload's other pods.</param>
public sealed record RestartBrief(string OwnerKind, string PodUid, string RoomOn, IReadOnlyList<string> Siblings)
{
    internal const string Operator = "Operator";

    /// <summary>The uid of the pod's own controller.</summary>
    public string? ControllerUid { get; init; }

    /// <summary>The siblings that restart at the same time, as their budget allows.</summary>
    public IReadOnlyList<string> Peers { get; init; } = [];
}
