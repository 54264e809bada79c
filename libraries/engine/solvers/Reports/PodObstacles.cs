using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Relations;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reports;

/// <summary>Says what keeps one pod from every node that stays, going by the node that comes closest to taking it.</summary>
internal sealed class PodObstacles(Problem problem, SlotFiller slot, Node[] kept)
{
    /// <summary>Rules are costly to check, so a very large fleet is sampled.</summary>
    private const int MostNodesTried = 200;

    private static readonly string[] FurthestLast =
    [
        "TargetClosed", "OperatingSystem", "NodeSelector", "NodeAffinity", "Taint", "VolumeAffinity", "VolumeDriver",
        "Architecture", "WindowsBuild", "OutsideLoadBalancer", "HostSocket", "LimitTooLarge", "Spot",
    ];

    /// <summary>Adds the pod to the open slot, if some node that stays takes it.</summary>
    public bool TryMove(Pod pod) => WithRoom(pod).Any(node => slot.TryMove(pod, node));

    public Fault Of(Pod pod)
    {
        var reach = problem.ReachOf(pod);
        var accepted = Array.FindAll(kept, node => node != pod.Home && reach.Allows(node.Index));
        if (accepted.Length == 0)
        {
            return Refusal(pod);
        }

        var breaches = WithRoom(pod).Select(node => BreachOn(pod, node)).OfType<(Rule Rule, Breach Breach, Fault Fault)>().ToList();
        if (breaches.Count == 0)
        {
            return Shortage(pod, accepted, "", "on a node that it may use");
        }

        var (rule, breach, fault) = breaches.MinBy(each => each.Rule is LatencyRule);
        if (rule is not LatencyRule latency)
        {
            return fault;
        }

        var region = slot.Timeline.TargetOf(breach.Other!).Region;
        var near = Array.FindAll(accepted, node => latency.IsMet(node.Region, region));
        if (near.Length == 0 || Array.Exists(near, node => slot.Fits(pod, node)))
        {
            return fault;
        }

        var regions = string.Join(" or ", near.Select(node => problem.Fleet.Regions.Names[node.Region]).Distinct());
        return Shortage(pod, near, $" within {Words.Number(latency.Milliseconds)} ms of {breach.Other!.Workload}", $"in {regions}") with { Code = fault.Code };
    }

    /// <summary>The pod's own region comes first, since no latency bound stands in the way there.</summary>
    private IEnumerable<Node> WithRoom(Pod pod) =>
        kept.Where(node => node.Region == pod.Home.Region).Concat(kept.Where(node => node.Region != pod.Home.Region)).Where(node => slot.Fits(pod, node)).Take(MostNodesTried);

    private (Rule Rule, Breach Breach, Fault Fault)? BreachOn(Pod pod, Node node)
    {
        slot.Move(pod, node);
        (Rule, Breach, Fault)? found = problem.Book.FirstBreach(slot.Timeline, pod.Index, slot.Slot) is var (rule, breach) ? (rule, breach, rule.Explain(slot.Timeline, breach)) : null;
        slot.Rewind(slot.Count - 1);
        return found;
    }

    private Fault Refusal(Pod pod)
    {
        var others = kept.Where(node => node != pod.Home).OrderBy(node => pod.ReplacementIn(node.Cluster) is null).Take(MostNodesTried);
        return others.Select(node => problem.Book.Refusal(pod, node)!).MaxBy(fault => Array.IndexOf(FurthestLast, fault.Code)) is { } closest
            ? closest with { Message = $"{closest.Message}, and no other node that stays takes it" }
            : new("NoTarget", $"{pod} needs a node, and this is the only one that stays");
    }

    /// <param name="nodes">None has room for the pod.</param>
    private Fault Shortage(Pod pod, Node[] nodes, string condition, string place)
    {
        var names = problem.Fleet.Resources.Names;
        var headroom = problem.Book.Options.Headroom > 0 ? $", with {Words.Number(problem.Book.Options.Headroom)}% headroom set aside" : "";
        var lacking = Enumerable.Range(0, names.Length).Where(resource => Array.Exists(nodes, node => Lacks(node, resource))).ToList();
        foreach (var resource in lacking.Where(resource => Array.TrueForAll(nodes, node => Lacks(node, resource))))
        {
            var roomiest = nodes.MaxBy(node => slot.FreeOn(node)[resource])!;
            return new("NoRoom", $"{pod} needs {Need(roomiest, resource)}{condition}; the most free {place} is {Words.Amount(names[resource], Math.Max(0, slot.FreeOn(roomiest)[resource]))}{headroom}");
        }

        return new("NoRoom", $"{pod} needs {string.Join(" and ", lacking.Select(resource => Need(nodes[0], resource)))}{condition}; that much is never free together {place}{headroom}");

        bool Lacks(Node node, int resource) => pod.ReplacementIn(node.Cluster)!.Size[resource] > Math.Max(0, slot.FreeOn(node)[resource]);

        string Need(Node node, int resource) => Words.AmountOf(names[resource], pod.ReplacementIn(node.Cluster)!.Size[resource]);
    }
}
