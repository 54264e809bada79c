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

    /// <summary>Null if the agent can see what the Services list.</summary>
    public async Task<string?> WhyBlindAsync(KubeObject old, CancellationToken cancellation)
    {
        try
        {
            await UnlistingServiceAsync(old, cancellation);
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

    /// <summary>The first Service that selects the pod by its hash, and does not send it traffic yet.</summary>
    public async Task<string?> UnlistingServiceAsync(KubeObject pod, CancellationToken cancellation)
    {
        var labels = cluster.FactOf<PodFact>(pod).Labels;
        var services = cluster.CurrentFacts().Facts.OfType<ServiceFact>().Where(service =>
            service.Namespace == pod.Namespace && service.Selector.ContainsKey(WellKnownLabels.RolloutHash) && service.Selector.IsSubsetOf(labels));
        foreach (var service in services)
        {
            if (!(await ReadyPodsAsync(service, cancellation)).Contains(pod.Uid))
            {
                return service.Name;
            }
        }

        return null;
    }

    private async Task<IEnumerable<string?>> ReadyPodsAsync(ServiceFact service, CancellationToken cancellation)
    {
        var selector = $"kubernetes.io/service-name={service.Name}";
        if (await cluster.Api.ListAsync(EndpointSlice, service.Namespace, selector, fields: null, cancellation) is [_, ..] slices)
        {
            return slices.SelectMany(slice => slice.Json["endpoints"].Items())
                .Where(endpoint => (bool?)endpoint["conditions"]?["ready"] != false)
                .Select(endpoint => (string?)endpoint["targetRef"]?["uid"]);
        }

        // A control plane may run without the controller of slices.
        var endpoints = await cluster.Api.GetAsync(Endpoints, service.Namespace, service.Name, cancellation);
        return (endpoints?.Json["subsets"]).Items()
            .SelectMany(subset => subset["addresses"].Items())
            .Select(address => (string?)address["targetRef"]?["uid"]);
    }
}
