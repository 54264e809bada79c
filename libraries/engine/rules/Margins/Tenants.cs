using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Mobility;
using Restow.Rules.Targets;

namespace Restow.Rules.Margins;

/// <summary>Makes a <see cref="Tenant"/> of each pod of a cluster that a controller would replace, pinned or not.</summary>
internal static class Tenants
{
    public static Tenant[] In(Cluster cluster)
    {
        var isUsable = cluster.Nodes.ConvertAll(node =>
            !node.IsPartlyKnown && (TargetState.WhyEnding(node.Fact) ?? TargetState.WhyNoMachine(node.Fact)) is null);
        Dictionary<string, bool[]> accepted = [];
        Tenant[] tenants = [.. cluster.Copies.Where(copy => copy.Pod is { HoldsNode: true, Fact.Owner: not null } or { IsAwaited: true }).Select(TenantOf)];
        var byNode = new Topology(cluster.Nodes, node => node);
        foreach (var siblings in tenants.GroupBy(tenant => (tenant.Copy.Pod.Namespace, tenant.Copy.Pod.Workload)))
        {
            if (TopologyApart(siblings.First().Copy, byNode) is { } topology)
            {
                Repel([.. siblings], topology);
            }
        }

        return tenants;

        Tenant TenantOf(PodCopy copy)
        {
            var filter = Replacements.FilterOf(cluster, copy.Pod.Namespace, [copy.Shape], os: null);
            var os = copy.Shape.Os ?? copy.Pod.Home.Os;
            var signature = os + filter.SchedulerSignature();
            if (!accepted.TryGetValue(signature, out var accepts))
            {
                accepts = [.. cluster.Nodes.Select((node, place) => isUsable[place] && (os is null || (node.Os ?? os) == os) && filter.MayBeChosen(node))];
                accepted[signature] = accepts;
            }

            return new Tenant(copy, accepts);
        }
    }

    private static Topology? TopologyApart(PodCopy copy, Topology byNode) =>
        copy.Shape.AntiAffinity.FirstOrDefault(term => new PodTerm(term, copy.Pod.Namespace, copy.Labels).Matches(copy) == true) is { } own
            ? copy.Cluster.TopologyOf(own.TopologyKey)
            : copy.Shape.HostPorts.Count > 0 ? byNode : null;

    /// <summary>A workload that already fills every domain is stuck whatever the plan does, so for it only room is counted.</summary>
    private static void Repel(Tenant[] siblings, Topology topology)
    {
        var repulsion = new Repulsion(topology, Array.ConvertAll(siblings, tenant => tenant.Copy));
        var taken = repulsion.Siblings.Where(copy => !copy.IsReplacement).Select(copy => topology[copy.Pod.Home.Index]).ToHashSet();
        var (first, accepts) = siblings[0];
        if (first.Cluster.Nodes.Where((node, place) => accepts[place] && !node.IsForSale).Any(node => !taken.Contains(topology[node.Index])))
        {
            Array.ForEach(siblings, tenant => tenant.Repulsion = repulsion);
        }
    }
}
