using System.Net;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;
using Restow.Rules.Matching;

namespace Restow.Agent.Moves;

/// <summary>
/// A Rollout's Services select on its hash label, which would also make the ReplicaSet adopt a replacement and delete the
/// old pod at once. So the replacement gets the label together with the Rollout as its controller, and counts as Ready
/// only when those Services list it. The commit then takes that controller away.
/// </summary>
internal sealed class RolloutTraffic(LiveCluster cluster, KubeObject replicaSet)
{
    private static readonly ResourceKind EndpointSlice = new("EndpointSlice", "discovery.k8s.io/v1", "endpointslices", Namespaced: true);
    private static readonly ResourceKind Endpoints = new("Endpoints", "v1", "endpoints", Namespaced: true);

    /// <summary>Those that select on the hash, and have the old pod among their endpoints.</summary>
    private readonly List<ServiceFact> _services = [];

    /// <summary>Returns why the agent cannot see what the Services list, or null.</summary>
    public async Task<string?> FindServicesAsync(KubeObject old, CancellationToken cancellation)
    {
        var labels = cluster.FactOf<PodFact>(old).Labels;
        var selecting = cluster.CurrentFacts().Facts.OfType<ServiceFact>().Where(service =>
            service.Namespace == old.Namespace && service.Selector.ContainsKey(WellKnownLabels.RolloutHash) && service.Selector.IsSubsetOf(labels));
        try
        {
            foreach (var service in selecting)
            {
                if ((await EndpointsAsync(service, cancellation)).Any(endpoint => endpoint.Pod == old.Uid))
                {
                    _services.Add(service);
                }
            }

            return null;
        }
        catch (ClusterException refusal) when (refusal.Status == HttpStatusCode.Forbidden)
        {
            return $"The agent cannot see when a replacement gets the Rollout's traffic, so the move cannot be made safe: {refusal.Message}";
        }
    }

    /// <summary>Returns the pod as it then stands. Null if it has gone, or is of another version.</summary>
    public async Task<KubeObject?> LabelAsync(KubeObject replacement, CancellationToken cancellation) => replacement.IsOwnedBy(replicaSet)
        ? await cluster.Api.UpdateAsync(replacement, pod => pod.Controller is null ? PodMarks.HeldByRollout(pod, replicaSet) : null, cancellation)
        : null;

    /// <summary>The first of the old pod's Services that does not send this one traffic yet.</summary>
    public async Task<string?> UnlistingServiceAsync(KubeObject pod, CancellationToken cancellation)
    {
        foreach (var service in _services)
        {
            if (!(await EndpointsAsync(service, cancellation)).Contains((pod.Uid, true)))
            {
                return service.Name;
            }
        }

        return null;
    }

    private async Task<IEnumerable<(string? Pod, bool IsReady)>> EndpointsAsync(ServiceFact service, CancellationToken cancellation)
    {
        var selector = $"kubernetes.io/service-name={service.Name}";
        if (await cluster.Api.ListAsync(EndpointSlice, service.Namespace, selector, fields: null, cancellation) is [_, ..] slices)
        {
            return slices.SelectMany(slice => slice.Json["endpoints"].Items())
                .Select(endpoint => ((string?)endpoint["targetRef"]?["uid"], (bool?)endpoint["conditions"]?["ready"] != false));
        }

        // A control plane may run without the controller of slices.
        var endpoints = await cluster.Api.GetAsync(Endpoints, service.Namespace, service.Name, cancellation);
        return
            from subset in (endpoints?.Json["subsets"]).Items()
            from list in (string[])["addresses", "notReadyAddresses"]
            from address in subset[list].Items()
            select ((string?)address["targetRef"]?["uid"], list == "addresses");
    }
}
