using System.Globalization;
using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Simulator.Api;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>One pass of the Deployment controller: at most one step of scaling or of a rollout, then the status.</summary>
internal sealed class DeploymentSync(ControlPlane plane, KubeObject deployment, Origin scaling, Origin rollout)
{
    private const string Revision = "deployment.kubernetes.io/revision";
    private const string DesiredReplicas = "deployment.kubernetes.io/desired-replicas";
    private const string MaxReplicas = "deployment.kubernetes.io/max-replicas";

    private readonly int _desired = deployment.Replicas;
    private readonly bool _recreates = deployment.Spec.Text("strategy", "type") == "Recreate";

    private int MaxSurge => RollingLimit("maxSurge", roundUp: true);

    private int MaxUnavailable => Math.Min(_desired, Math.Max(RollingLimit("maxUnavailable", roundUp: false), !_recreates && MaxSurge == 0 ? 1 : 0));

    public void Run()
    {
        var sets = ReplicaSets();
        var template = WithoutHash(deployment);

        // Several match only in a dump whose values were redacted. The real controller would take the oldest, and roll back to it.
        var newest = sets.Where(set => JsonNode.DeepEquals(WithoutHash(set), template)).MaxBy(set => Annotation(set, Revision));
        var old = sets.FindAll(set => set != newest);
        var revision = Math.Max(newest is null ? 0 : Annotation(newest, Revision) ?? 0, old.Select(set => Annotation(set, Revision) ?? 0).DefaultIfEmpty().Max() + 1);
        if (newest is not null)
        {
            Update(newest, rollout, item =>
            {
                item.Child("metadata", "annotations").Merge(InheritedAnnotations(revision));
                item.Child("spec").PutCount("minReadySeconds", deployment.Spec.Count("minReadySeconds"));
            });
        }

        if (deployment.Spec.Flag("paused") || sets.Exists(set => set.Replicas > 0 && (Annotation(set, DesiredReplicas) ?? _desired) != _desired))
        {
            Rescale(sets, newest);
        }
        else if (_recreates && old.Exists(set => set.Replicas > 0 || plane.Store.OwnedBy(set).Any(pod => pod.Controller?.Uid == set.Uid && !pod.Finished)))
        {
            old.ForEach(set => Resize(set, 0, rollout));
        }
        else if (newest is null)
        {
            newest = CreateReplicaSet(revision, NextSize(0, sets));
        }
        else if (NextSize(newest.Replicas, sets) is var size && size != newest.Replicas)
        {
            Resize(newest, size, old.Exists(set => set.Replicas > 0) ? rollout : scaling);
        }
        else
        {
            Resize(newest, size, scaling);
            ShrinkOld(newest, old);
        }

        WriteStatus(newest, revision);
    }

    private List<KubeObject> ReplicaSets() =>
        [.. plane.Store.OwnedBy(deployment).Where(set => set.Kind == Kinds.ReplicaSet).OrderBy(set => set.CreatedAt).ThenBy(set => Annotation(set, Revision))];

    private int NextSize(int size, List<KubeObject> sets) =>
        _recreates ? _desired : Math.Min(_desired, size + Math.Max(0, _desired + MaxSurge - sets.Sum(set => set.Replicas)));

    /// <summary>Old pods that are not available go first, then as many others as maxUnavailable allows.</summary>
    private void ShrinkOld(KubeObject newest, List<KubeObject> old)
    {
        var minAvailable = _desired - MaxUnavailable;
        var cleanable = old.Sum(set => set.Replicas) + Available(newest) - minAvailable;
        var spare = old.Sum(Available) + Available(newest) - minAvailable;
        if (cleanable <= 0)
        {
            return;
        }

        foreach (var set in old.Where(set => set.Replicas > 0))
        {
            var unhealthy = Math.Clamp(set.Replicas - Available(set), 0, cleanable);
            var healthy = Math.Clamp(spare, 0, set.Replicas - unhealthy);
            cleanable -= unhealthy;
            spare -= healthy;
            Resize(set, set.Replicas - unhealthy - healthy, rollout);
        }
    }

    /// <summary>In the middle of a rollout, a change of replicas is shared out by the sizes of the ReplicaSets.</summary>
    private void Rescale(List<KubeObject> sets, KubeObject? newest)
    {
        var active = sets.Where(set => set.Replicas > 0).OrderByDescending(set => set.Replicas).ToList();
        if (active.Count <= 1)
        {
            if ((active.FirstOrDefault() ?? newest ?? sets.LastOrDefault()) is { } only)
            {
                Resize(only, _desired, scaling);
            }

            return;
        }

        if (_recreates)
        {
            return;
        }

        var allowed = _desired == 0 ? 0 : _desired + MaxSurge;
        var total = active.Sum(set => set.Replicas);
        var left = allowed - total;
        var sizes = active.ConvertAll(set =>
        {
            var share = (int)Math.Round((double)set.Replicas * allowed / Math.Max(1, Annotation(set, MaxReplicas) ?? total), MidpointRounding.AwayFromZero) - set.Replicas;
            share = left > 0 ? Math.Min(share, left) : left < 0 ? Math.Max(share, left) : 0;
            left -= share;
            return set.Replicas + share;
        });
        sizes[0] = Math.Max(0, sizes[0] + left);
        foreach (var (set, size) in active.Zip(sizes))
        {
            Resize(set, size, scaling);
        }
    }

    private void Resize(KubeObject set, int size, Origin origin) => Update(set, origin, item => SetSize(item, size));

    private void SetSize(JsonObject set, int size)
    {
        set.Child("spec")["replicas"] = size;
        set.Child("metadata", "annotations")[DesiredReplicas] = Text(_desired);
        set.Child("metadata", "annotations")[MaxReplicas] = Text(_desired + MaxSurge);
    }

    private void Update(KubeObject set, Origin origin, Action<JsonObject> edit)
    {
        var current = plane.Store.Current(set)!;
        plane.Store.Edit(current, origin, item =>
        {
            edit(item);
            item.Child("metadata")["generation"] = current.Generation + (item.Child("spec").Freeze().SameAs(current.Spec) ? 0 : 1);
        });
    }

    private KubeObject? CreateReplicaSet(int revision, int size)
    {
        var source = deployment.Edit();
        var spec = new JsonObject { ["selector"] = source.Child("spec", "selector").Copy(), ["template"] = source.Child("spec", "template").Copy() };
        var hash = GeneratedNames.HashOf($"{deployment.Uid}/{spec["template"]!.ToJsonString()}", 9);
        spec.Child("selector", "matchLabels")[WellKnownLabels.PodTemplateHash] = hash;
        spec.Child("template", "metadata", "labels")[WellKnownLabels.PodTemplateHash] = hash;
        spec.PutCount("minReadySeconds", deployment.Spec.Count("minReadySeconds"));
        var metadata = new JsonObject
        {
            ["name"] = $"{deployment.Name}-{hash}",
            ["labels"] = spec.Child("template", "metadata", "labels").Copy(),
            ["annotations"] = InheritedAnnotations(revision),
            ["ownerReferences"] = new JsonArray(source.AsController()),
        };
        var set = new JsonObject { ["metadata"] = metadata, ["spec"] = spec };
        SetSize(set, size);
        try
        {
            return plane.Registry.Create(Kinds.ReplicaSet, deployment.Namespace, set, rollout);
        }
        catch (ApiException)
        {
            // The namespace is being deleted, or the template is not valid. The status shows no updated replicas.
            return null;
        }
    }

    private void WriteStatus(KubeObject? newest, int revision)
    {
        var sets = ReplicaSets();
        var (replicas, updated, available) = (sets.Sum(set => set.Status.Count("replicas")), newest?.Status.Count("replicas") ?? 0, sets.Sum(Available));
        plane.Store.Edit(deployment, Origin.Cluster, item =>
        {
            if (newest is not null)
            {
                item.Child("metadata", "annotations")[Revision] = Text(revision);
            }

            var status = item.Child("status");
            status["observedGeneration"] = deployment.Generation;
            status.PutCount("replicas", replicas);
            status.PutCount("updatedReplicas", updated);
            status.PutCount("readyReplicas", sets.Sum(set => set.Status.Count("readyReplicas")));
            status.PutCount("availableReplicas", available);
            status.PutCount("unavailableReplicas", Math.Max(0, sets.Sum(set => set.Replicas) - available));
            var enough = available >= _desired - MaxUnavailable;
            item.SetCondition("Available", enough ? "True" : "False", enough ? "MinimumReplicasAvailable" : "MinimumReplicasUnavailable");

            // Once a rollout is complete, scaling and unready pods do not make it progress again.
            var complete = newest is not null && updated == replicas && deployment.Annotations.GetValueOrDefault(Revision, Text(revision)) == Text(revision)
                && ((updated == _desired && available == _desired) || deployment.Condition("Progressing").Text("reason") == "NewReplicaSetAvailable");
            var paused = deployment.Spec.Flag("paused");
            item.SetCondition("Progressing", paused ? "Unknown" : "True", paused ? "DeploymentPaused" : complete ? "NewReplicaSetAvailable" : "ReplicaSetUpdated");
        });
    }

    private JsonObject InheritedAnnotations(int revision) => deployment.Annotations
        .Where(pair => pair.Key is not (Revision or DesiredReplicas or MaxReplicas or "kubectl.kubernetes.io/last-applied-configuration"))
        .Append(KeyValuePair.Create(Revision, Text(revision)))
        .ToJson();

    private int RollingLimit(string name, bool roundUp) =>
        _recreates ? 0 : Selection.Scaled(deployment.Spec.Text("strategy", "rollingUpdate", name) ?? "25%", _desired, roundUp);

    private static int Available(KubeObject set) => set.Status.Count("availableReplicas");

    private static int? Annotation(KubeObject item, string name) =>
        int.TryParse(item.Annotations.GetValueOrDefault(name), CultureInfo.InvariantCulture, out var number) ? number : null;

    private static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);

    private static JsonObject WithoutHash(KubeObject workload)
    {
        var template = workload.Edit().Child("spec", "template");
        template.Child("metadata", "labels").Remove(WellKnownLabels.PodTemplateHash);
        return template;
    }
}
