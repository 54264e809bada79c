using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Rules.Owners;

namespace Restow.Rules.Relations;

/// <summary>A workload that is on several nodes, or in several zones, stays on at least two.</summary>
internal sealed class CollapseRule(string domainName, Topology topology, List<Pod> replicas) : GroupRule(replicas)
{
    public Topology Topology => topology;

    public IReadOnlyList<Pod> Replicas => replicas;

    public override RestartTie RestartTie => RestartTie.InOrder;

    public static IEnumerable<Rule> Of(Fleet fleet, Workloads workloads)
    {
        var nodes = new Topology(fleet.Nodes, node => node);
        var zones = new Topology(fleet.Nodes, node => (node.Region, node.Fact.Zone()));
        return
            from namesakes in workloads.All
            where namesakes.Count > 1
            from replicas in ReplicasAmong(namesakes)
            where replicas.Count > 1
            from rule in zones.Count > 1 ? new CollapseRule[] { new("node", nodes, replicas), new("zone", zones, replicas) } : [new("node", nodes, replicas)]
            select rule;
    }

    public bool IsSpreadAfter(Timeline timeline, int slot)
    {
        var first = topology[timeline.NodeAfter(replicas[0], slot).Index];
        foreach (var replica in replicas)
        {
            if (topology[timeline.NodeAfter(replica, slot).Index] != first)
            {
                return true;
            }
        }

        return false;
    }

    // Replicas that stay in two domains leave the others free.
    public override bool Ties(Shift move, IReadOnlyDictionary<Pod, Shift> pending)
    {
        bool Leaves(Shift shift) => topology[shift.From.Index] != topology[shift.To.Index];

        var staying = replicas.Where(replica => pending.GetValueOrDefault(replica) is not { } shift || !Leaves(shift));
        return Leaves(move) && !staying.DistinctBy(replica => topology[replica.Home.Index]).Skip(1).Any();
    }

    public override Fault Explain(Timeline timeline, Breach breach) =>
        new("Collapse", $"{(replicas.Count == 2 ? "both" : $"all {replicas.Count}")} pods of {breach.Pod.Namespace}/{breach.Pod.Workload} would share one {domainName}");

    protected override Breach? CheckSlot(Timeline timeline, int slot, Pod mover) =>
        !IsSpreadAfter(timeline, slot) && IsSpreadAfter(timeline, slot - 1) && WasSpreadBeforeRun(timeline.Fleet) ? new Breach(slot, mover) : null;

    private bool WasSpreadBeforeRun(Fleet fleet) =>
        fleet.Origins is not { } origins || replicas.DistinctBy(replica => topology[origins.GetValueOrDefault(replica, replica.Home).Index]).Skip(1).Any();

    private static IEnumerable<List<Pod>> ReplicasAmong(List<Pod> namesakes)
    {
        // A namesake in another cluster is no stand-in for a workload that is not portable, such as each cluster's DNS.
        var deployed = namesakes.FindAll(pod => pod.Deployment is not null);
        var local = deployed.GroupBy(pod => pod.Deployment).Select(pods => pods.ToList()).Where(pods => pods.Count < deployed.Count && !pods.Exists(Replacements.IsPortable));
        var others = namesakes.Where(pod => pod is { Deployment: null, Owner.Departure: Departure.Evict }).GroupBy(pod => pod.Owner);
        return local.Prepend(deployed).Concat(others.Select(pods => pods.ToList()));
    }
}
