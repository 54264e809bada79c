using System.Text.Json;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Nodes;

/// <summary>The scheduler's checks that look past one node: pod affinity, anti-affinity, spread and volumes.</summary>
internal sealed class TopologyFit(ObjectStore store, KubeObject pod)
{
    private readonly List<(KubeObject Pod, KubeObject Node)> _placed =
        [.. store.List(Kinds.Node).SelectMany(node => store.PodsOn(node.Name).Where(other => !other.Finished).Select(other => (other, node)))];

    public bool Allows(KubeObject node) => MeetsAffinity(node) && MeetsAntiAffinity(node) && MeetsSpread(node) && ReachesVolumes(node);

    private bool MeetsAffinity(KubeObject node)
    {
        var terms = Terms(pod, "podAffinity").ToList();
        if (terms.Count == 0)
        {
            return true;
        }

        // The first pod of a group that attracts itself may go anywhere.
        var partners = _placed.FindAll(other => terms.TrueForAll(term => Matches(term, pod, other.Pod)));
        return partners.Count == 0
            ? terms.TrueForAll(term => Matches(term, pod, pod) && Domain(term, node) is not null)
            : terms.TrueForAll(term => partners.Exists(other => ShareDomain(term, node, other.Node)));
    }

    private bool MeetsAntiAffinity(KubeObject node) => !_placed.Exists(other =>
        Terms(pod, "podAntiAffinity").Any(term => ShareDomain(term, node, other.Node) && Matches(term, pod, other.Pod))
        || Terms(other.Pod, "podAntiAffinity").Any(term => ShareDomain(term, node, other.Node) && Matches(term, other.Pod, pod)));

    private bool MeetsSpread(KubeObject node)
    {
        var rules = pod.Spec.Items("topologySpreadConstraints").Where(rule => rule.Text("whenUnsatisfiable") == "DoNotSchedule").ToList();
        return rules.TrueForAll(rule =>
        {
            var counts = store.List(Kinds.Node)
                .Where(other => rules.TrueForAll(any => Domain(any, other) is not null) && CountsForSpread(rule, other))
                .AggregateBy(other => Domain(rule, other)!, 0, (sum, other) => sum + store.PodsOn(other.Name).Count(peer =>
                    peer.Active && peer.Namespace == pod.Namespace && Selects(rule, pod, peer)))
                .ToDictionary();
            var least = counts.Count < (rule.Number("minDomains") ?? 1) ? 0 : counts.Values.Min();
            return Domain(rule, node) is { } domain && counts.GetValueOrDefault(domain) + (Selects(rule, pod, pod) ? 1 : 0) - least <= rule.Count("maxSkew");
        });
    }

    private bool CountsForSpread(JsonElement rule, KubeObject node) =>
        (rule.Text("nodeAffinityPolicy") == "Ignore" || NodeFit.MatchesSelectors(pod, node))
        && (rule.Text("nodeTaintsPolicy") != "Honor" || (NodeFit.Tolerates(pod, node, "NoSchedule") && NodeFit.Tolerates(pod, node, "NoExecute")));

    private bool ReachesVolumes(KubeObject node) =>
        pod.Spec.Items("volumes").Select(volume => volume.Text("persistentVolumeClaim", "claimName")).OfType<string>().All(name =>
            store.Find(new("PersistentVolumeClaim", pod.Namespace, name)) is { } claim
            && store.Find(new("PersistentVolume", "", claim.Spec.Text("volumeName") ?? ""))?.Spec.At("nodeAffinity", "required").SelectsNode(node) != false);

    private bool Matches(JsonElement term, KubeObject owner, KubeObject other)
    {
        var namespaces = term.Texts("namespaces");
        var inScope = namespaces.Count == 0 && !term.Has("namespaceSelector")
            ? other.Namespace == owner.Namespace
            : namespaces.Contains(other.Namespace) || (store.Find(new(Kinds.Namespace, "", other.Namespace)) is { } home && term.At("namespaceSelector").Selects(home.Labels));
        return inScope && Selects(term, owner, other);
    }

    private static bool Selects(JsonElement term, KubeObject owner, KubeObject other)
    {
        return term.At("labelSelector").Selects(other.Labels) && Agreement("matchLabelKeys").All(same => same) && !Agreement("mismatchLabelKeys").Any(same => same);

        IEnumerable<bool> Agreement(string list) =>
            term.Texts(list).Where(owner.Labels.ContainsKey).Select(key => owner.Labels[key] == other.Labels.GetValueOrDefault(key));
    }

    private static IEnumerable<JsonElement> Terms(KubeObject owner, string side) => owner.Spec.Items("affinity", side, "requiredDuringSchedulingIgnoredDuringExecution");

    private static string? Domain(JsonElement term, KubeObject node) => node.Labels.GetValueOrDefault(term.Text("topologyKey") ?? "");

    private static bool ShareDomain(JsonElement term, KubeObject left, KubeObject right) => Domain(term, left) is { } domain && domain == Domain(term, right);
}
