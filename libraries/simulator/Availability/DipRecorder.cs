using Restow.Simulator.Api;
using Restow.Simulator.Controllers;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Availability;

/// <summary>Counts each workload's serving pods over the whole fleet, at every write, and records each fall below its floor.</summary>
internal sealed class DipRecorder
{
    private readonly Lock _gate = new();
    private readonly Dictionary<(string Namespace, string Workload), Tally> _tallies = [];
    private readonly Dictionary<(string Cluster, string Uid), TrackedPod> _pods = [];
    private readonly List<Dip> _dips = [];

    public IReadOnlyList<Dip> Dips
    {
        get
        {
            lock (_gate)
            {
                return [.. _dips];
            }
        }
    }

    /// <summary>Forgets all dips, and takes what is Ready now as each workload's floor.</summary>
    public void Reset()
    {
        lock (_gate)
        {
            _dips.Clear();
            foreach (var tally in _tallies.Values)
            {
                tally.Floor = tally.Wanted = tally.Ready;
                tally.OwedByFaults = 0;
            }
        }
    }

    public void See(ControlPlane plane, Change change)
    {
        lock (_gate)
        {
            if (change is { Origin: Origin.Cluster, Before: { } before, After: { Kind: Kinds.Deployment or Kinds.StatefulSet } after })
            {
                TallyOf(after.Namespace, after.Name).Scale(after.Replicas - before.Replicas);
            }
            else if (change.Item.Kind == Kinds.Pod && change.Item.Controller?.Kind is not ("DaemonSet" or "Job" or Kinds.Node))
            {
                SeePod(plane, change);
            }
        }
    }

    private void SeePod(ControlPlane plane, Change change)
    {
        var pod = change.Item;
        if (!_pods.TryGetValue((plane.Name, pod.Uid), out var tracked))
        {
            _pods[(plane.Name, pod.Uid)] = tracked = new TrackedPod(WorkloadOf(plane.Store, pod)) { MakesGood = change.Origin == Origin.Cluster };
        }

        var tally = TallyOf(pod.Namespace, tracked.Workload);
        var serving = change.After?.Serving == true;
        if (serving && !tracked.Serving)
        {
            tally.Gain(tracked.MakesGood);
        }
        else if (!serving && tracked.Serving)
        {
            var floor = tally.Floor;
            tracked.MakesGood = change.Origin == Origin.Cluster;
            if (tally.Lose(change.Origin) is { } cause)
            {
                var isEviction = change.Origin == Origin.Client && Evictions.HasTaken(pod);
                var broken = PolicyStatusController.BudgetsOf(plane.Store, pod).Find(budget => PolicyStatusController.Measure(plane.Store, budget) is var now && now.Healthy < now.Desired);
                _dips.Add(new Dip(pod.Namespace, tracked.Workload, plane.Name, pod.Name, tally.Ready, floor, isEviction ? DipCause.Eviction : cause)
                {
                    BrokenBudget = broken?.Name,
                    LastLoss = tally.LastLoss,
                    Time = DateTimeOffset.UtcNow,
                });
            }

            if (change.Origin == Origin.Cluster)
            {
                tally.LastLoss = new Loss(plane.Name, DateTimeOffset.UtcNow);
            }
        }

        tracked.Serving = serving;
        if (change.Removed)
        {
            _pods.Remove((plane.Name, pod.Uid));
        }
    }

    private Tally TallyOf(string @namespace, string workload) =>
        _tallies.TryGetValue((@namespace, workload), out var tally) ? tally : _tallies[(@namespace, workload)] = new Tally();

    /// <summary>A replacement that its ReplicaSet has not adopted yet already belongs to the Deployment.</summary>
    private static string WorkloadOf(ObjectStore store, KubeObject pod) =>
        (pod.Controller ?? (pod.Owners is [var first, ..] ? first : null)) is { } owner
            ? store.Find(new(owner.Kind, pod.Namespace, owner.Name))?.Controller?.Name ?? owner.Name
            : pod.Labels.GetValueOrDefault("app", pod.Name);

    private sealed record TrackedPod(string Workload)
    {
        public bool Serving { get; set; }

        /// <summary>Its turning Ready repairs a fault. A client's own pod does not: the client may take it away again.</summary>
        public bool MakesGood { get; set; }
    }

    private sealed class Tally
    {
        public int Ready { get; private set; }

        public int Floor { get; set; }

        /// <summary>The floor once every fault is made good.</summary>
        public int Wanted { get; set; }

        public int OwedByFaults { get; set; }

        public Loss? LastLoss { get; set; }

        public void Scale(int by)
        {
            Wanted += by;
            OwedByFaults += by;
            Floor = Math.Max(0, Floor + Math.Min(0, by));
        }

        public void Gain(bool makesGood)
        {
            Ready++;
            if (makesGood)
            {
                OwedByFaults--;
                Floor = Math.Min(Floor + 1, Math.Min(Wanted, Ready));
            }
        }

        public DipCause? Lose(Origin origin)
        {
            var dipped = --Ready < Floor;
            if (origin == Origin.Cluster)
            {
                OwedByFaults++;
                Floor = Math.Min(Floor, Ready);
            }

            return !dipped ? null
                : origin == Origin.Cluster ? DipCause.Fault
                : Ready >= Wanted - OwedByFaults ? DipCause.ClientAfterFault
                : DipCause.Client;
        }
    }
}
