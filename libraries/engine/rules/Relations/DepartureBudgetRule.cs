using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;

namespace Restow.Rules.Relations;

/// <summary>
/// A plan takes no more pods out of a cluster than a disruption budget there can spare. Pods that arrive earn no
/// credit, so the rule holds in any order and for any part of the plan.
/// </summary>
internal sealed class DepartureBudgetRule(BudgetFact budget, IEnumerable<Pod> portable, int allowed) : Rule(portable)
{
    public int Allowed => allowed;

    public static IEnumerable<Rule> Of(Cluster cluster)
    {
        var portable = cluster.Nodes.SelectMany(node => node.Pods).Where(pod => pod.Replacements.Length > 1).ToLookup(pod => pod.Namespace);
        var pods = cluster.Facts.Facts.OfType<PodFact>().Where(pod => portable.Contains(pod.Namespace)).ToLookup(pod => pod.Namespace);
        return
            from candidates in portable
            from budget in cluster.Budgets[candidates.Key].OrderBy(budget => budget.Name, StringComparer.Ordinal)
            let covered = candidates.Where(pod => DepartureBudgets.MayCover(budget, pod.Fact)).ToList()
            where covered.Count > 0
            let allowed = DepartureBudgets.Allowed(budget, pods[candidates.Key])
            where covered.Count > allowed
            select new DepartureBudgetRule(budget, covered, allowed);
    }

    public override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1)
    {
        var leaving = 0;
        Pod? last = null;
        foreach (var member in Pods)
        {
            if (Leaves(timeline, member))
            {
                leaving++;
                last = last is null || timeline.SlotOf(member) >= timeline.SlotOf(last) ? member : last;
            }
        }

        return leaving > allowed ? new Breach(timeline.SlotOf(last!), last!) : null;
    }

    public override Fault Explain(Timeline timeline, Breach breach) =>
        DepartureBudgets.Explain(budget, breach.Pod.Fact, Pods.Count(pod => Leaves(timeline, pod)), allowed);

    public override IEnumerable<Pod> Causes(Timeline timeline, Breach breach) => Pods.Where(pod => Leaves(timeline, pod));

    private static bool Leaves(Timeline timeline, Pod pod) => timeline.TargetOf(pod).Cluster != pod.Home.Cluster;
}
