using Restow.Rules.Fleets;
using Restow.Rules.Owners;

namespace Restow.Rules.Margins;

/// <summary>
/// One cluster once a plan's moves are made and its nodes are gone, and what would still find room there. Pods are tried
/// largest first on the node that they fit best. A better packing may exist, so a margin that it finds is certain.
/// </summary>
internal sealed class Aftermath
{
    private const int End = Timeline.Never - 1;

    /// <summary>Among many nodes, the best fit is looked for only on the roomiest. The rest are tried if none of those will do.</summary>
    private const int MostCompared = 128;

    private readonly Timeline _timeline;
    private readonly List<Node> _nodes;
    private readonly int _first;
    private readonly long[][] _free;
    private readonly List<Tenant>?[] _tenantsOn;
    private readonly Dictionary<Deployment, Tenant> _surges = [];

    /// <summary>The places of the nodes that stay, the roomiest first.</summary>
    private readonly int[] _hosts;

    /// <param name="tenants">In the order in which to place them.</param>
    public Aftermath(Cluster cluster, Tenant[] tenants, Timeline timeline, Func<Node, bool> isKept)
    {
        (_timeline, _nodes, _first) = (timeline, cluster.Nodes, cluster.Nodes.FirstOrDefault()?.Index ?? 0);
        _free = [.. _nodes.Select(node => node.Allocatable.ToArray())];
        _tenantsOn = new List<Tenant>?[_nodes.Count];
        foreach (var copy in cluster.Copies)
        {
            if (timeline.PlaceAfter(copy, End) is var node and not Timeline.Nowhere && !copy.Pod.Fact.Deleting)
            {
                Take(node - _first, copy.Size, 1);
            }
        }

        foreach (var tenant in tenants)
        {
            if (timeline.PlaceAfter(tenant.Copy, End) is var node and not Timeline.Nowhere)
            {
                (_tenantsOn[node - _first] ??= []).Add(tenant);
                NoteSurge(cluster, tenant);
            }
        }

        bool IsThere(int place) => isKept(_nodes[place]) && (!_nodes[place].IsForSale || _tenantsOn[place] is not null);
        _hosts = [.. Enumerable.Range(0, _nodes.Count).Where(IsThere).OrderByDescending(Roominess)];
    }

    public IEnumerable<Deployment> Deployments => _surges.Keys;

    public IEnumerable<Node> KeptNodes => _hosts.Select(place => _nodes[place]);

    /// <summary>Null if the margin holds, or if its Deployment or node is not there.</summary>
    public Shortfall? ShortfallOf(object subject)
    {
        var homeless = subject switch
        {
            Deployment deployment when _surges.TryGetValue(deployment, out var surge) => Place([surge], lost: -1),
            Node node when _tenantsOn[node.Index - _first] is { } tenants => Place(tenants, node.Index - _first),
            _ => null,
        };
        return homeless is null ? null : new Shortfall(subject, homeless);
    }

    /// <summary>How many of the pods the node could take, were it kept.</summary>
    public int WouldTake(Node node, IReadOnlyList<Tenant> homeless)
    {
        var place = node.Index - _first;
        List<Tenant> taken = [];
        foreach (var tenant in homeless)
        {
            if (Fits(tenant, place) && !IsRepelled(tenant, place, lost: -1, []))
            {
                Take(place, tenant.Size, 1);
                taken.Add(tenant);
            }
        }

        taken.ForEach(tenant => Take(place, tenant.Size, -1));
        return taken.Count;
    }

    /// <summary>A Deployment's largest pod stands for its surge pod. One that stops its pods first needs none.</summary>
    private void NoteSurge(Cluster cluster, Tenant tenant)
    {
        var pod = tenant.Copy.Pod;
        var deployment = pod.Deployment is null || pod.Home.Cluster == cluster ? pod.Deployment : cluster.FindDeployment(pod.Namespace, pod.Workload);
        if (deployment is { CanSurge: true })
        {
            _surges.TryAdd(deployment, tenant);
        }
    }

    /// <summary>Returns those that find no node, or null, and leaves the room as it was.</summary>
    private List<Tenant>? Place(List<Tenant> tenants, int lost)
    {
        List<Tenant>? homeless = null;
        List<(Tenant Tenant, int Place)> placed = new(tenants.Count);
        foreach (var tenant in tenants)
        {
            if (BestHost(tenant, lost, placed, anyWillDo: tenants.Count == 1) is >= 0 and var host)
            {
                Take(host, tenant.Size, 1);
                placed.Add((tenant, host));
            }
            else
            {
                (homeless ??= []).Add(tenant);
            }
        }

        placed.ForEach(each => Take(each.Place, each.Tenant.Size, -1));
        return homeless;
    }

    private int BestHost(Tenant tenant, int lost, List<(Tenant Tenant, int Place)> placed, bool anyWillDo)
    {
        var (best, leastSlack) = (-1, double.MaxValue);
        for (var rank = 0; rank < _hosts.Length && (best < 0 || (rank < MostCompared && !anyWillDo)); rank++)
        {
            var host = _hosts[rank];
            if (host != lost && Fits(tenant, host) && Slack(host) is var slack && slack < leastSlack && !IsRepelled(tenant, host, lost, placed))
            {
                (best, leastSlack) = (host, slack);
            }
        }

        return best;
    }

    private bool Fits(Tenant tenant, int place)
    {
        var (size, free) = (tenant.Size, _free[place]);
        for (var resource = 0; resource < size.Length; resource++)
        {
            if (size[resource] > 0 && size[resource] > free[resource])
            {
                return false;
            }
        }

        return tenant.Accepts[place];
    }

    private bool IsRepelled(Tenant tenant, int place, int lost, List<(Tenant Tenant, int Place)> placed) =>
        tenant.Repulsion is { } repulsion && IsTaken(repulsion, repulsion.Topology[_first + place], lost, placed);

    private bool IsTaken(Repulsion repulsion, int domain, int lost, List<(Tenant Tenant, int Place)> placed)
    {
        bool IsIn(int node) => node != Timeline.Nowhere && node != _first + lost && repulsion.Topology[node] == domain;
        return domain != Topology.None
            && (Array.Exists(repulsion.Siblings, sibling => IsIn(_timeline.PlaceAfter(sibling, End)))
                || placed.Exists(other => ReferenceEquals(other.Tenant.Repulsion, repulsion) && IsIn(_first + other.Place)));
    }

    private double Slack(int place) => ShareFree(place, ResourceTable.Cpu) + ShareFree(place, ResourceTable.Memory);

    private double Roominess(int place) => Math.Min(ShareFree(place, ResourceTable.Cpu), ShareFree(place, ResourceTable.Memory));

    private double ShareFree(int place, int resource) => _free[place][resource] / Math.Max(1.0, _nodes[place].Allocatable[resource]);

    private void Take(int place, long[] size, int sign)
    {
        for (var resource = 0; resource < size.Length; resource++)
        {
            _free[place][resource] -= sign * size[resource];
        }
    }
}
