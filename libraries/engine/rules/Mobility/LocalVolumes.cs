using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Mobility;

/// <summary>Finds the nodes whose loss would take a claimed volume's data with it, whether or not a pod mounts it now.</summary>
internal static class LocalVolumes
{
    private const string SelectedNode = "volume.kubernetes.io/selected-node";

    public static IEnumerable<(Node Node, Fault Hold)> HoldsIn(Cluster cluster)
    {
        var claims = cluster.Facts.Facts.OfType<ClaimFact>().ToLookup(claim => claim.VolumeName);
        Dictionary<string, ILookup<string?, Node>> nodesByLabel = [];
        foreach (var volume in cluster.Facts.Facts.OfType<VolumeFact>().Where(volume => volume.IsClaimed || claims.Contains(volume.Name)))
        {
            var claim = claims[volume.Name].FirstOrDefault();
            var owner = claim is null ? "is claimed" : $"the claim {claim.Namespace}/{claim.Name} is bound to";
            foreach (var node in HomesOf(volume, claim).Distinct())
            {
                yield return (node, new("LocalVolume", $"{node} holds the data of the volume {volume.Name}, which {owner}"));
            }
        }

        IEnumerable<Node> HomesOf(VolumeFact volume, ClaimFact? claim)
        {
            var isOnDisk = volume.Type is "local" or "hostPath";
            if (volume.NodeAffinity is not { } terms)
            {
                var selected = cluster.FindNode(claim?.Annotations.GetValueOrDefault(SelectedNode) ?? "");
                return isOnDisk && selected is not null ? [selected] : [];
            }

            var named = terms.SelectMany(term => term.Labels.Concat(term.Fields)).Where(NamesNodes).SelectMany(NodesNamedBy).ToList();
            if (named.Count > 0 || !isOnDisk)
            {
                return named.Where(node => terms.Admit(node.Fact));
            }

            return cluster.Nodes.FindAll(node => terms.Admit(node.Fact)) is [var only] ? [only] : [];
        }

        IEnumerable<Node> NodesNamedBy(Requirement requirement)
        {
            var key = requirement.Key;
            if (!nodesByLabel.TryGetValue(key, out var nodes))
            {
                nodes = cluster.Nodes.ToLookup(node => key == "metadata.name" ? node.Name : node.Labels.GetValueOrDefault(key));
                nodesByLabel[key] = nodes;
            }

            return requirement.Values.SelectMany(value => nodes[value]);
        }
    }

    /// <summary>Drivers of local disks each have a label of their own, such as <c>topology.topolvm.io/node</c>. A zone outlives its nodes.</summary>
    private static bool NamesNodes(Requirement requirement) =>
        requirement.Operator == "In"
        && requirement.Key[(requirement.Key.LastIndexOf('/') + 1)..].Replace("-", "", StringComparison.Ordinal).ToUpperInvariant()
            is "METADATA.NAME" or "HOSTNAME" or "HOST" or "NODE" or "NODENAME" or "NODEID";
}
