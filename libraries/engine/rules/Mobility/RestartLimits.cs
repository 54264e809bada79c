using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Mobility;

/// <summary>Of the pods that share this limit, so many may restart at once.</summary>
/// <param name="Subject">A budget or an owner.</param>
internal sealed record RestartLimit(Cluster Cluster, object Subject, int Most)
{
    public override string ToString() => Subject is BudgetFact budget ? $"PodDisruptionBudget {budget.Name}" : $"{Subject}";
}

/// <summary>How many pods may restart side by side: what their budget allows, or one of a workload that has none.</summary>
internal static class RestartLimits
{
    /// <summary>None for a pod that is crash-looping, whose going takes nothing away.</summary>
    public static RestartLimit[] Of(Pod pod)
    {
        var (cluster, owner) = (pod.Home.Cluster, pod.Owner!);
        if (pod.IsCrashLooping)
        {
            return [];
        }

        // A budget may allow all of a workload's pods, but the plan has promised that it keeps one.
        return RestartPins.BudgetsOf(pod.Fact, cluster) is [var budget, ..]
            ?
            [
                new(cluster, budget, Math.Max(1, budget.DisruptionsAllowed)),
                new(cluster, owner, Math.Max(1, owner.ActivePods.Count - owner.UnreadyPods.Count - 1)),
            ]
            : [new(cluster, owner, Most: 1)];
    }

    /// <summary>Empty if these pods may all restart at once.</summary>
    public static IEnumerable<Fault> Excesses(IEnumerable<Pod> pods) =>
        from limits in pods.SelectMany(Of).GroupBy(limit => (limit.Cluster, limit.Subject))
        let tightest = limits.MinBy(limit => limit.Most)
        where limits.Count() > tightest.Most
        select new Fault("TooManyRestarts", $"{limits.Count()} pods of {tightest} restart at once, and it allows {tightest.Most}");
}
