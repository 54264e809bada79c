using System.Text.Json.Nodes;
using Restow.Agent.Admission;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;
using Restow.Rules.Owners;

namespace Restow.Agent.Moves;

/// <summary>A Deployment or Rollout with its ReplicaSets and pods, read live. Its pods include replacements that it does not own yet.</summary>
internal sealed class Workload
{
    private readonly string _name;
    private readonly string _kind;
    private readonly bool _isUnpromoted;

    private Workload(LiveCluster cluster, WorkloadName name, KubeObject? deployment, List<KubeObject> replicaSets, List<KubeObject> pods)
    {
        (_kind, _name, Deployment, ReplicaSets, Pods) = (name.Kind, name.Name, deployment, replicaSets, pods);
        var rollout = deployment is not null && _kind == OwnerKinds.Rollout ? cluster.FactOf<WorkloadFact>(deployment) : null;
        _isUnpromoted = rollout is { RollingOut: true };

        // A Deployment's is found as its controller finds it, so that a rollout shows the moment that it is asked for.
        Current = replicaSets.OrderBy(set => set.CreatedAt).FirstOrDefault(set =>
            rollout is null ? JsonNode.DeepEquals(TemplateOf(set), TemplateOf(deployment!)) : ReplacementPod.HashOf(set) == rollout.Revision);
        Own = [.. pods.Where(pod => pod.IsActive() && replicaSets.Exists(pod.IsControlledBy))];
        CrashLooping = [.. Own.Where(pod => !pod.Serves() && CrashLoops.IsLong(cluster.FactOf<PodFact>(pod), cluster.Now))];
    }

    /// <summary>Or the Rollout.</summary>
    public KubeObject? Deployment { get; }

    public IReadOnlyList<KubeObject> ReplicaSets { get; }

    public IReadOnlyList<KubeObject> Pods { get; }

    /// <summary>The ReplicaSet of the Deployment's present template.</summary>
    public KubeObject? Current { get; }

    /// <summary>The active pods that its ReplicaSets control.</summary>
    public IReadOnlyList<KubeObject> Own { get; }

    /// <summary>Those of them that have been crash-looping for long.</summary>
    public IReadOnlyList<KubeObject> CrashLooping { get; }

    public int Replicas => Deployment?.Replicas ?? 0;

    public int Serving => Own.Count(pod => pod.Serves());

    /// <summary>It has all the Ready pods that it can have, with no replacement counted.</summary>
    public bool IsWhole => Serving + CrashLooping.Count >= Replicas;

    public bool IsRollingOut => Deployment is not null
        && (Current is null || _isUnpromoted || ReplicaSets.Any(set => set != Current && set.Replicas > 0) || !Own.All(pod => pod.IsControlledBy(Current)));

    /// <summary>Its current ReplicaSet has acted on the Deployment's present replicas.</summary>
    public bool IsScaled => Current is { IsObserved: true } && Current.Replicas == Replicas;

    /// <summary>With one pod more, its ReplicaSet would choose by deletion cost: it has no other surplus and no unready pod to prefer.</summary>
    public bool IsSteady => IsScaled && Serving >= Replicas && Own.Count == Replicas;

    /// <summary>Why no replacement can be made for it or handed to it, however long one waits.</summary>
    public string? Obstacle =>
        Deployment is not { IsDeleting: false } ? $"The {_kind} {_name} has gone."
        : (bool?)Deployment.Spec?["paused"] == true ? $"{_name} is paused."
        : IsRollingOut ? $"{_name} is rolling out."
        : ReplacementPod.HashOf(Current!) is null ? $"The ReplicaSet of {_name} does not select on {ReplacementPod.HashLabelOf(Current!)}."
        : null;

    public string WhyUnsteady => Own.Where(pod => !pod.Serves()).MinBy(CrashLooping.Contains) is { } unready
        ? $"{unready.Name} of {_name} is not Ready."
        : $"{_name} is being scaled.";

    public static Task<Workload> ReadAsync(LiveCluster cluster, Move move, CancellationToken cancellation) =>
        ReadAsync(cluster, WorkloadName.Of(move), cancellation);

    /// <summary>Calls <paramref name="advance"/> on each state of the workload until it returns true.</summary>
    public static async Task UntilAsync(LiveCluster cluster, WorkloadName name, Func<Workload, ValueTask<bool>> advance, CancellationToken cancellation)
    {
        while (true)
        {
            var changed = cluster.Cache.Signals.Next(name.Namespace, name.Name);
            if (await advance(await ReadAsync(cluster, name, cancellation)))
            {
                return;
            }

            await changed.WaitAsync(cluster.Poll, cluster.Time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Controllers answer one write with several, and one look serves for them all.
            await Task.Delay(cluster.Poll / 20, cluster.Time, cancellation);
        }
    }

    /// <summary>Inside a cluster a pod that will not recover holds up no move, since the commit gets round it.</summary>
    public bool IsSteadyFor(Move move) => move.ChangesCluster ? IsSteady : IsScaled && IsWhole && Own.Count == Replicas;

    public KubeObject? Find(string? pod) => Pods.FirstOrDefault(other => other.Name == pod);

    /// <summary>Why the replacement cannot be handed over. One of an earlier template would live on as an orphan of the old version.</summary>
    public string? ObstacleFor(KubeObject replacement) => Obstacle ?? (replacement.IsOwnedBy(Current!) ? null : $"{_name} has rolled out a new version.");

    /// <summary>Its current ReplicaSet would take the replacement for its own. A pause does not stop that.</summary>
    public bool CanAdopt(KubeObject replacement) => Deployment is { IsDeleting: false } && !IsRollingOut && replacement.IsOwnedBy(Current!);

    private static async Task<Workload> ReadAsync(LiveCluster cluster, WorkloadName name, CancellationToken cancellation)
    {
        var (api, space) = (cluster.Api, name.Namespace);
        if (await api.GetAsync(ResourceKinds.Find(name.Kind)!, space, name.Name, cancellation) is not { } deployment)
        {
            return new Workload(cluster, name, null, [], []);
        }

        // In this order: pods that are read last are never older than the replicas that they are compared with.
        var selector = deployment.PodSelector;
        var replicaSets = await api.ListAsync(ResourceKinds.ReplicaSet, space, selector, fields: null, cancellation);
        var pods = await api.ListAsync(ResourceKinds.Pod, space, selector, fields: null, cancellation);
        return new Workload(cluster, name, deployment, replicaSets.FindAll(set => set.IsControlledBy(deployment) && !set.IsDeleting), pods);
    }

    private static JsonNode? TemplateOf(KubeObject owner)
    {
        var template = owner.Spec?["template"]?.DeepClone();
        (template?["metadata"]?["labels"] as JsonObject)?.Remove(WellKnownLabels.PodTemplateHash);
        return template;
    }
}
