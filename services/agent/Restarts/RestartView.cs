using Restow.Agent.Api;
using Restow.Agent.Moves;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Rules.Owners;

namespace Restow.Agent.Restarts;

/// <summary>The workload of a restart, read live.</summary>
/// <param name="Owners">The workload's object and its ReplicaSets. None if it has gone, or is an operator's.</param>
/// <param name="Pods">All that its selector finds.</param>
/// <param name="Own">The active ones that it controls.</param>
/// <param name="Obstacle">Why none of them may restart, however long one waits.</param>
internal sealed record RestartView(
    MoveOrder Order, IReadOnlyList<KubeObject> Owners, IReadOnlyList<KubeObject> Pods, IReadOnlyList<KubeObject> Own, string? Obstacle)
{
    /// <summary>The pod that is to go. A StatefulSet gives its successor the same name.</summary>
    public KubeObject? Old => Pods.FirstOrDefault(pod => pod.Uid == Brief.PodUid);

    /// <summary>
    /// Outside a StatefulSet it could be any pod that is new since the review, such as one that replaced a sibling. So there is
    /// none while the workload lacks a pod, and the one that has come least far stands for them all.
    /// </summary>
    public KubeObject? Successor => IsStateful ? Own.FirstOrDefault(pod => pod.Name == Order.Move.Pod && pod.Uid != Brief.PodUid)
        : Own.Count < Replicas ? null
        : Own.Where(pod => pod.Uid != Brief.PodUid && !Brief.Siblings.Contains(pod.Name))
            .OrderBy(pod => pod.NodeName() is not null)
            .ThenBy(pod => pod.Serves())
            .ThenByDescending(pod => pod.CreatedAt)
            .FirstOrDefault();

    public RestartBrief Brief => BriefOf(Order);

    public bool Exists => IsOperators || Owners.Count > 0;

    /// <summary>An operator is taken to want as many pods as it had at the review.</summary>
    public int Replicas => IsOperators ? Brief.Siblings.Count + 1 : Owners is [{ IsDeleting: false } owner, ..] ? owner.Replicas : 0;

    public TimeSpan MinReady => Owners is [var owner, ..] ? owner.MinReady : TimeSpan.Zero;

    /// <summary>A StatefulSet goes by ordinals, so its count of pods does not tell.</summary>
    public bool AsksForSuccessor => IsStateful && Owners is [var set]
        ? Enumerable.Range((int?)set.Spec?["ordinals"]?["start"] ?? 0, Replicas)
            .Any(ordinal => Order.Move.Pod == FormattableString.Invariant($"{Order.Move.Workload}-{ordinal}"))
        : Own.Count < Replicas;

    private bool IsStateful => Brief.OwnerKind == OwnerKinds.StatefulSet;

    private bool IsOperators => Brief.OwnerKind == RestartBrief.Operator;

    public static async Task<RestartView> ReadAsync(LiveCluster cluster, MoveOrder order, CancellationToken cancellation)
    {
        var (move, brief) = (order.Move, BriefOf(order));
        if (brief.OwnerKind is OwnerKinds.Deployment or OwnerKinds.Rollout)
        {
            var workload = await Workload.ReadAsync(cluster, move, cancellation);
            return new(order, workload.Deployment is { } found ? [found, .. workload.ReplicaSets] : [], workload.Pods, workload.Own, workload.Obstacle);
        }

        var kind = brief.OwnerKind == RestartBrief.Operator ? null : ResourceKinds.Find(brief.OwnerKind);
        var owner = kind is null ? null : await cluster.Api.GetAsync(kind, move.Namespace, move.Workload, cancellation);
        if (brief.OwnerKind != RestartBrief.Operator && owner is not { IsDeleting: false })
        {
            return new(order, [], [], [], $"The {brief.OwnerKind} {move.Workload} has gone.");
        }

        var pods = await cluster.Api.ListAsync(ResourceKinds.Pod, move.Namespace, owner?.PodSelector, fields: null, cancellation);
        var own = pods.FindAll(pod => pod.IsActive() && pod.Controller is { } controller && (string?)controller["uid"] == (owner?.Uid ?? brief.ControllerUid));
        var view = new RestartView(order, owner is null ? [] : [owner], pods, own, Obstacle: null);
        var unsettled = view.AdapterFor(cluster, own.ConvertAll(cluster.FactOf<PodFact>))?.WhyUnsettled();
        return view with { Obstacle = unsettled is null ? null : $"{move.Pod} {unsettled.Message}." };
    }

    public static async Task<List<BudgetFact>> BudgetsAsync(LiveCluster cluster, PodFact pod, CancellationToken cancellation)
    {
        var budgets = await cluster.Api.ListAsync(ResourceKinds.Budget, pod.Namespace, labels: null, fields: null, cancellation);
        return [.. budgets.Select(cluster.FactOf<BudgetFact>).Where(budget => DepartureBudgets.MayCover(budget, pod))];
    }

    /// <summary>Why the old pod's siblings do not let it go now. Under a budget, those that restart with it count as Ready.</summary>
    public Fault? WhyShort(LiveCluster cluster, PodFact old, bool hasBudget)
    {
        var pods = Own.Select(cluster.FactOf<PodFact>).ToList();
        if (hasBudget && Brief.Peers.Count > 0)
        {
            var others = Brief.Siblings.Except(Brief.Peers).ToHashSet();
            pods = [old, .. pods.Where(pod => others.Contains(pod.Name)), .. Brief.Peers.Select(name => old with { Name = name, Ready = true })];
        }

        return pods.Count < Replicas && !Order.Move.CrashLooping
            ? new("UnreadySibling", $"belongs to {Order.Move.Workload}, which has {Wording.Count(pods.Count, "pod")} and asks for {Replicas}")
            : Siblings.WhyNoRestart(AdapterFor(cluster, pods)!, old, hasBudget);
    }

    private static RestartBrief BriefOf(MoveOrder order) =>
        order.Restart ?? throw new InvalidOperationException($"The restart of {order.Move.Pod} came with no review.");

    /// <summary>The planner's own view of the workload, on these pods. An operator's object is as it was last polled.</summary>
    private Owner? AdapterFor(LiveCluster cluster, List<PodFact> pods)
    {
        var owners = IsOperators ? cluster.Cache.Facts().Where(fact => fact.Uid == Brief.ControllerUid) : Owners.Select(cluster.FactOf<Fact>);
        var fleet = new Fleet(new FleetFacts([new ClusterFacts(cluster.Name, [.. owners, .. pods])], cluster.Now));
        return pods is [var any, ..] ? fleet.Clusters[0].Owners.Of(any) : null;
    }
}
