using System.Text.Json.Nodes;
using Restow.Agent.Api;
using Restow.Agent.Moves;
using Restow.Contracts.Messages;

namespace Restow.Agent.Admission;

/// <param name="Admitted">As a dry run returned it. Null if a pod of its name exists already.</param>
/// <param name="Difference">How it is unlike the ReplicaSet's own pod, if it is.</param>
internal sealed record Trial(KubeObject Pod, KubeObject? Admitted, string? Difference = null);

/// <summary>
/// Webhooks go by a pod's controller, which a replacement lacks at first: the VPA would not size it, and Istio would
/// name its workload after the pod. So dry runs compare it with the ReplicaSet's own pod, and it is given what it lacks.
/// </summary>
internal sealed class FaithfulPod(ClusterApi api, MoveOrder order, Workload workload, Guid plan)
{
    private const string IstioWorkloadName = "service.istio.io/workload-name";
    private const int LongestLabel = 63;

    private readonly KubeObject _replicaSet = workload.Current!;
    private HashSet<string>? _random;

    /// <exception cref="ClusterException">Admission or a quota refuses the pod.</exception>
    public async Task<Trial> MakeAsync(CancellationToken cancellation)
    {
        var own = await OwnPodAsync(cancellation);
        var sized = await TryAsync(Sized(own), own, cancellation);
        if (sized.Difference is null)
        {
            return sized;
        }

        // Copying more can make a webhook skip its work or do it twice, so the least that serves is taken.
        foreach (var pod in (KubeObject[])[Labelled(Sized(own), own, sized.Admitted!), Copied(own)])
        {
            try
            {
                if (await TryAsync(pod, own, cancellation) is { Difference: null } faithful)
                {
                    return faithful;
                }
            }
            catch (ClusterException refusal) when (!refusal.IsTransient)
            {
                // The first difference says more than this refusal does.
            }
        }

        return sized;
    }

    private static IEnumerable<JsonNode> ContainersOf(KubeObject pod) => pod.Spec!["initContainers"].Items().Concat(pod.Spec["containers"].Items());

    private static JsonObject MarksOf(KubeObject pod, string kind) => pod.Metadata[kind] as JsonObject ?? [];

    private static bool IsInMesh(KubeObject pod) =>
        MarksOf(pod, "labels").Concat(MarksOf(pod, "annotations")).Any(mark => mark.Key.Contains("istio.io/", StringComparison.Ordinal));

    private static void CopySize(JsonNode from, JsonNode to)
    {
        if (from["resources"] is JsonObject { Count: > 0 } resources)
        {
            to["resources"] = resources.DeepClone();
        }
    }

    /// <summary>With the labels that came out otherwise, and the annotations that did not come out at all.</summary>
    private static KubeObject Labelled(KubeObject pod, KubeObject own, KubeObject admitted)
    {
        foreach (var (key, value) in MarksOf(own, "labels").Where(label => !ReplacementPod.HashLabels.Contains(label.Key)))
        {
            if (admitted.Label(key) != (string?)value)
            {
                pod.Metadata.Child("labels")[key] = value?.DeepClone();
            }
        }

        foreach (var (key, value) in MarksOf(own, "annotations").Where(annotation => admitted.Annotation(annotation.Key) is null))
        {
            pod.Metadata.Child("annotations")[key] = value?.DeepClone();
        }

        return pod;
    }

    private async Task<KubeObject> OwnPodAsync(CancellationToken cancellation) =>
        await api.CreateAsync(ReplacementPod.Own(_replicaSet), dryRun: true, cancellation)
        ?? throw new ClusterException("The name that a dry run drew for its pod was taken.");

    private KubeObject Sized(KubeObject own)
    {
        var pod = Build(model: null, own);
        CopySize(own.Spec!, pod.Spec!);
        foreach (var (container, sized) in ContainersOf(pod).Join(ContainersOf(own), NameOf, NameOf, (ours, theirs) => (ours, theirs)))
        {
            CopySize(sized, container);
        }

        return pod;

        static string? NameOf(JsonNode container) => (string?)container["name"];
    }

    private KubeObject Copied(KubeObject own)
    {
        var model = own.Json.DeepClone();
        LabelKeys.Unresolve(model["spec"]!);
        return Build(model, own);
    }

    private KubeObject Build(JsonNode? model, KubeObject own)
    {
        // In ambient mode admission shows nothing of the mesh, but the running pods do.
        var pod = ReplacementPod.Build(order, _replicaSet, plan, model);
        if (workload.Own.Prepend(own).Any(IsInMesh) && order.Move.Workload.Length <= LongestLabel)
        {
            pod.Metadata.Child("labels").TryAdd(IstioWorkloadName, order.Move.Workload);
        }

        return pod;
    }

    private async Task<Trial> TryAsync(KubeObject pod, KubeObject own, CancellationToken cancellation)
    {
        // A gate would be refused beside a node name, with words that hide the cause.
        if (own.Spec!["schedulingGates"].Items().FirstOrDefault() is { } gate)
        {
            return new Trial(pod, own, $"they get the scheduling gate {gate["name"]}, which Restow must not bypass");
        }

        if (await api.CreateAsync(pod, dryRun: true, cancellation) is not { } admitted)
        {
            return new Trial(pod, Admitted: null);
        }

        var differences = TraitsOf(own).DifferencesOf(TraitsOf(admitted)).ToList();
        if (differences.Count > 0)
        {
            // What differs between two of the ReplicaSet's own pods may differ here too.
            _random ??= [.. TraitsOf(own).DifferencesOf(TraitsOf(await OwnPodAsync(cancellation)))];
            differences.RemoveAll(_random.Contains);
        }

        return new Trial(pod, admitted, differences is [var first, ..] ? $"{PodTraits.Spell(first)} differs" : null);
    }

    private PodTraits TraitsOf(KubeObject pod) => new(pod, _replicaSet);
}
