using System.Text.Json.Nodes;
using Restow.Simulator.Api;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>Adopts, releases, creates and deletes pods. Like the real one, it decides on caches that may be behind.</summary>
internal sealed class ReplicaSetController
{
    private readonly ControlPlane _plane;
    private readonly Dictionary<string, Ledger> _ledgers = [];

    public ReplicaSetController(ControlPlane plane)
    {
        _plane = plane;
        Pods = new LaggingCache(plane.Agenda, SeePod);
        ReplicaSets = new LaggingCache(plane.Agenda, SeeReplicaSet);
    }

    public LaggingCache Pods { get; }

    public LaggingCache ReplicaSets { get; }

    public void See(Change change) => (change.Item.Kind switch { Kinds.Pod => Pods, Kinds.ReplicaSet => ReplicaSets, _ => null })?.Offer(change);

    private void SeeReplicaSet(Change change)
    {
        if (change.Removed)
        {
            _ledgers.Remove(change.Item.Uid);
            return;
        }

        LedgerOf(change.Item.Uid).Note((change.Before?.Replicas ?? 0) - change.Item.Replicas, change.Origin);
        Enqueue(change.Item.Key);
    }

    private void SeePod(Change change)
    {
        var pod = change.Item;
        foreach (var (version, step) in new[] { (change.Before, -1), (change.After, 1) })
        {
            if (version?.Controller is { Kind: Kinds.ReplicaSet } owner)
            {
                var ledger = LedgerOf(owner.Uid);
                ledger.Note(version.Active ? step : 0, change.Origin);
                ledger.AwaitedCreations -= change.Before is null && ledger.AwaitedCreations > 0 ? 1 : 0;
                if (change.Removed || pod.Deleting)
                {
                    ledger.AwaitedDeletions.Remove(pod.Uid);
                }

                Enqueue(new ObjectKey(Kinds.ReplicaSet, pod.Namespace, owner.Name));
            }
        }

        if (change.After is { Controller: null })
        {
            foreach (var set in ReplicaSets.Objects.List(Kinds.ReplicaSet, pod.Namespace).Where(set => Selects(set, pod)))
            {
                Enqueue(set.Key);
            }
        }
    }

    private void Enqueue(ObjectKey key) => _plane.Agenda.Once(key, () => Sync(key));

    private void Sync(ObjectKey key)
    {
        if (ReplicaSets.Objects.Find(key) is not { } set || _plane.Store.Current(set) is not { Deleting: false })
        {
            return;
        }

        var ledger = LedgerOf(set.Uid);
        var pods = Pods.Objects.List(Kinds.Pod, set.Namespace).Where(pod => Claim(set, pod)).ToList();
        string? failure = null;

        // Until the cache shows its last creations and deletions, the count is known to be wrong.
        if (ledger is { AwaitedCreations: 0, AwaitedDeletions.Count: 0 })
        {
            failure = Grow(set, set.Replicas - pods.Count, ledger);
            Shrink(set, pods, ledger);
        }

        WriteStatus(set, pods, failure);
    }

    private bool Claim(KubeObject set, KubeObject pod)
    {
        var owned = pod.Controller?.Uid == set.Uid;
        if ((!owned && pod.Controller is not null) || !pod.Active)
        {
            return false;
        }

        var selected = Selects(set, pod);
        if (selected == owned)
        {
            return owned;
        }

        if (_plane.Store.Current(pod)?.Controller is { } other && other.Uid != set.Uid)
        {
            return false;
        }

        // References merge by uid, so adoption turns a plain reference to the ReplicaSet into the controlling one.
        return _plane.Store.Edit(pod, _plane.OriginOf(pod), item =>
        {
            var owners = item.Child("metadata").ChildList("ownerReferences");
            owners.RemoveAll(owner => (string?)owner?["uid"] == set.Uid);
            if (selected)
            {
                owners.Add(set.Edit().AsController());
            }

            Defaults.Apply(Kinds.Pod, item);
        }) is not null && selected;
    }

    private string? Grow(KubeObject set, int missing, Ledger ledger)
    {
        for (var made = 0; made < missing; made++)
        {
            var pod = set.Edit().Child("spec", "template").Copy();
            pod.Child("metadata").Remove("name");
            pod.Child("metadata")["generateName"] = $"{set.Name}-";
            pod.Child("metadata")["ownerReferences"] = new JsonArray(set.Edit().AsController());
            try
            {
                _plane.Registry.Create(Kinds.Pod, set.Namespace, pod, made < -ledger.ClusterSurplus ? Origin.Cluster : Origin.Client);
                ledger.AwaitedCreations++;
            }
            catch (ApiException refusal)
            {
                _plane.Agenda.Retry(set.Key, () => Enqueue(set.Key), _plane.Options.RetryDelay);
                return refusal.Message;
            }
        }

        return null;
    }

    private void Shrink(KubeObject set, List<KubeObject> pods, Ledger ledger)
    {
        var surplus = pods.Count - set.Replicas;
        if (surplus == 0)
        {
            ledger.ClusterSurplus = 0;
        }

        if (surplus <= 0)
        {
            return;
        }

        var family = set.Controller is { } deployment ? ReplicaSets.Objects.OwnedBy(deployment.Uid) : [];
        var related = Pods.Objects.List(Kinds.Pod, set.Namespace).Where(pod => pod.Active && family.Any(member => Selects(member, pod)));
        foreach (var (index, pod) in DeletionOrder.Sort(pods, related, DateTimeOffset.UtcNow).Take(surplus).Index())
        {
            if (_plane.Store.Current(pod) is { } current)
            {
                ledger.AwaitedDeletions.Add(pod.Uid);
                _plane.Registry.Delete(current, surplus - index <= ledger.ClusterSurplus ? Origin.Cluster : Origin.Client);
            }
        }
    }

    /// <summary>The counts are those from before this pass's creations and deletions, as in the real controller.</summary>
    private void WriteStatus(KubeObject set, List<KubeObject> pods, string? failure)
    {
        var minReady = TimeSpan.FromSeconds(set.Spec.Count("minReadySeconds"));
        var ready = pods.Where(pod => pod.Ready).ToList();
        var available = ready.Count(pod => minReady == TimeSpan.Zero || !(pod.Condition("Ready").Time("lastTransitionTime") + minReady > DateTimeOffset.UtcNow));
        if (available < ready.Count)
        {
            _plane.Agenda.Once((set.Key, "minReadySeconds"), () => Enqueue(set.Key), TimeSpan.FromSeconds(1));
        }

        _plane.Store.Edit(set, Origin.Cluster, item =>
        {
            var status = item.Child("status");
            status["replicas"] = pods.Count;
            status.PutCount("fullyLabeledReplicas", pods.Count(pod => Selection.HasAll(pod.Labels, set.Spec.At("template", "metadata", "labels"))));
            status.PutCount("readyReplicas", ready.Count);
            status.PutCount("availableReplicas", available);
            status["observedGeneration"] = set.Generation;
            if (failure is null)
            {
                item.RemoveCondition("ReplicaFailure");
            }
            else if (!set.Condition("ReplicaFailure").Has())
            {
                item.SetCondition("ReplicaFailure", "True", "FailedCreate", failure);
            }
        });
    }

    private Ledger LedgerOf(string uid) => _ledgers.TryGetValue(uid, out var ledger) ? ledger : _ledgers[uid] = new Ledger();

    private static bool Selects(KubeObject set, KubeObject pod) => set.Spec.At("selector").Selects(pod.Labels);

    private sealed class Ledger
    {
        public int AwaitedCreations { get; set; }

        public HashSet<string> AwaitedDeletions { get; } = [];

        /// <summary>How many pods too many (or, below zero, too few) no client is to blame for.</summary>
        public int ClusterSurplus { get; set; }

        public void Note(int surplus, Origin origin) => ClusterSurplus += origin == Origin.Cluster ? surplus : 0;
    }
}
