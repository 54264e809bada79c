using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Policies;
using Restow.Rules.Mobility;
using Restow.Store;

namespace Restow.Planner.Policies;

/// <summary>Puts a policy's scope and limits in terms that the engine knows: holds on pods and nodes, and a limit on moves.</summary>
internal static class PolicyHolds
{
    public static async Task<PlanningOptions> OptionsAsync(RestowDb db, Policy policy, DateTimeOffset now, CancellationToken cancellation)
    {
        if (policy.Limits.MaxMovesPerDay is not { } limit)
        {
            return policy.Planning;
        }

        var left = Math.Max(0, limit - (await MoveHistory.MovesTodayAsync(db, policy.Name, now, cancellation)).Count);
        return policy.Planning with { MaxMoves = Math.Min(left, policy.Planning.MaxMoves ?? left) };
    }

    /// <summary>Clusters outside the scope stay in the facts, since a latency bound may reach into them or out of them.</summary>
    /// <param name="ownPlan">A plan that is running. Its own moves start no cool-down for its later ones.</param>
    public static async Task<FleetFacts> ApplyAsync(RestowDb db, FleetFacts fleet, Policy policy, Guid? ownPlan, CancellationToken cancellation)
    {
        var resting = await MoveHistory.RestingAsync(db, policy.Limits, ownPlan, fleet.Now, cancellation);
        ClusterFacts Within(ClusterFacts cluster) => cluster with
        {
            Facts = [.. Held(cluster, policy, resting, fleet.Now)],
            Catalog = policy.Scope.HasCluster(cluster.Name) ? cluster.Catalog : [],
        };
        return fleet with { Clusters = [.. fleet.Clusters.Select(Within)] };
    }

    private static IEnumerable<Fact> Held(ClusterFacts cluster, Policy policy, Dictionary<WorkloadKey, Rest> resting, DateTimeOffset now)
    {
        var outside = $"is outside the scope of policy {policy.Name}";
        if (!policy.Scope.HasCluster(cluster.Name))
        {
            return cluster.Facts.Select(fact => fact is NodeFact node ? Holds.On(node with { Unschedulable = true }, "OutOfScope", outside) : fact);
        }

        var deployments = cluster.Facts.OfType<ReplicaSetFact>().ToDictionary(set => (set.Namespace, set.Name), set => set.Owner?.Name);
        string? ParentOf(string space, OwnerReference owner) =>
            owner.Kind == OwnerKinds.ReplicaSet ? deployments.GetValueOrDefault((space, owner.Name)) : null;
        Rest? RestOf(PodFact pod) => pod.Owner is { } owner
            ? resting.GetValueOrDefault(new WorkloadKey(cluster.Name, pod.Namespace, ParentOf(pod.Namespace, owner) ?? owner.Name))
            : null;

        var leastAge = policy.Limits.MinNodeAge is { } age ? PolicyText.Duration(age) : null;
        return cluster.Facts.Select(fact => fact switch
        {
            NodeFact node when now - node.CreatedAt < leastAge =>
                Holds.On(node, "NewNode", $"is less than {policy.Limits.MinNodeAge} old, and policy {policy.Name} leaves such nodes alone"),
            PodFact pod when !policy.Scope.HasNamespace(pod.Namespace) => Holds.On(pod, "OutOfScope", outside),
            PodFact pod when RestOf(pod) is { } rest => Holds.On(
                pod,
                rest.Failed ? "BackOff" : "CoolDown",
                $"belongs to a workload that {(rest.Failed ? "failed to move" : "moved")} lately, and rests until {PolicyCalendar.Spell(rest.Until, policy.TimeZone)}"),
            _ => fact,
        });
    }
}
