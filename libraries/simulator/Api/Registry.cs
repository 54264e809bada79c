using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Api;

/// <summary>What the API server does with a write: defaults, admission, validation, preconditions and graceful deletion.</summary>
internal sealed class Registry(ObjectStore store)
{
    private static readonly string[] _serverOwnedMetadata =
        ["namespace", "resourceVersion", "generation", "creationTimestamp", "deletionTimestamp", "deletionGracePeriodSeconds"];

    /// <summary>Plays an admission webhook for new pods: it may edit the pod, and returns why it refuses, or null.</summary>
    public Func<JsonObject, string?>? PodWebhook { get; set; }

    public KubeObject Get(ObjectKey key) => store.Find(key) ?? throw ApiException.NotFound(key);

    public KubeObject Create(string kind, string @namespace, JsonObject item, Origin origin, bool dryRun = false)
    {
        var metadata = item.Child("metadata");
        if ((string?)metadata["namespace"] is { Length: > 0 } given && @namespace.Length > 0 && given != @namespace)
        {
            throw ApiException.BadRequest("the namespace of the provided object does not match the namespace sent on the request");
        }

        metadata["name"] ??= (string?)metadata["generateName"] is { } prefix ? prefix[..Math.Min(prefix.Length, 58)] + GeneratedNames.RandomSuffix() : "";
        var key = new ObjectKey(kind, @namespace, (string)metadata["name"]!);
        if (@namespace.Length > 0 && Get(new(Kinds.Namespace, "", @namespace)).Deleting)
        {
            throw ApiException.Forbidden(key, $"unable to create new content in namespace {@namespace} because it is being terminated");
        }

        metadata.Put("namespace", @namespace.Length > 0 ? @namespace : null);
        Defaults.ForNew(kind, item);
        if (kind == Kinds.Pod && PodWebhook?.Invoke(item) is { } refusal)
        {
            throw new ApiException(400, "BadRequest", $"admission webhook \"simulator.restow.io\" denied the request: {refusal}");
        }

        var candidate = new KubeObject(kind, item.Freeze());
        Validation.Check(candidate);
        if (kind == Kinds.Pod)
        {
            Quotas.Admit(store, candidate);
        }

        if (candidate.ResourceVersion.Length > 0 && !dryRun)
        {
            throw new ApiException(500, "", "resourceVersion should not be set on objects to be created");
        }

        return store.Find(key) is not null ? throw ApiException.AlreadyExists(key) : dryRun ? candidate : store.Put(kind, item, origin);
    }

    public KubeObject Replace(ObjectKey key, JsonObject item, WriteOptions options)
    {
        var current = Get(key);
        CheckPrecondition(key, "UID", (string?)item["metadata"]?["uid"], current.Uid);
        if (key.Kind == "Lease" && string.IsNullOrEmpty((string?)item["metadata"]?["resourceVersion"]))
        {
            throw ApiException.Invalid(key, "metadata.resourceVersion: Invalid value: 0x0: must be specified for an update");
        }

        return Update(current, item, options);
    }

    /// <summary>A resourceVersion in the patch is a precondition (409). A uid is too, but as an immutable field (422).</summary>
    public KubeObject Patch(ObjectKey key, JsonObject patch, WriteOptions options)
    {
        var current = Get(key);
        return Update(current, current.Edit().Merge(patch), options);
    }

    /// <param name="options">A DeleteOptions body.</param>
    public KubeObject Delete(ObjectKey key, Origin origin, JsonElement options = default, bool dryRun = false)
    {
        var current = Get(key);
        CheckPrecondition(key, "UID", options.Text("preconditions", "uid"), current.Uid);
        CheckPrecondition(key, "ResourceVersion", options.Text("preconditions", "resourceVersion"), current.ResourceVersion);
        return dryRun ? current : Delete(current, origin, options.Number("gracePeriodSeconds"));
    }

    /// <summary>Only a pod that may be running gets time to stop. Finalizers hold any object.</summary>
    public KubeObject Delete(KubeObject current, Origin origin, int? graceSeconds = null)
    {
        var grace = current is { Kind: Kinds.Pod, NodeName: not null, Finished: false }
            ? graceSeconds ?? current.Spec.Number("terminationGracePeriodSeconds") ?? 30
            : 0;
        if (grace == 0 && current.Kind != Kinds.Namespace && !HasFinalizers(current))
        {
            store.Remove(current, origin);
            return current;
        }

        return current.Deleting && grace > 0 ? current : store.Edit(current, origin, item =>
        {
            item.Child("metadata")["deletionTimestamp"] ??= JsonEditing.Timestamp(DateTimeOffset.UtcNow.AddSeconds(grace));
            item.Child("metadata")["deletionGracePeriodSeconds"] = grace;
        }) ?? current;
    }

    private KubeObject Update(KubeObject current, JsonObject item, WriteOptions options)
    {
        if ((string?)item["metadata"]?["resourceVersion"] is { Length: > 0 } version && version != current.ResourceVersion)
        {
            throw ApiException.Conflict(current.Key, "the object has been modified; please apply your changes to the latest version and try again");
        }

        var stored = current.Edit();
        if (options.StatusOnly)
        {
            stored.Put("status", item["status"]?.DeepClone());
            item = stored;
        }
        else
        {
            KeepServerOwnedFields(stored, item);
            Defaults.Apply(current.Kind, item);
        }

        var candidate = new KubeObject(current.Kind, item.Freeze());
        Validation.CheckUpdate(current, candidate);
        if (options.DryRun || candidate.Json.SameAs(current.Json))
        {
            return candidate;
        }

        if (current.Generation > 0 && StartsGeneration(current, candidate))
        {
            item.Child("metadata")["generation"] = current.Generation + 1;
        }

        var updated = store.Put(current.Kind, item, options.Origin);
        if (HasFinalizers(current) && !HasFinalizers(updated) && updated.Json.Number("metadata", "deletionGracePeriodSeconds") == 0)
        {
            store.Remove(updated, options.Origin);
        }

        return updated;
    }

    private static void KeepServerOwnedFields(JsonObject stored, JsonObject item)
    {
        foreach (var field in (string[])["apiVersion", "kind", "status"])
        {
            item.Put(field, stored[field]?.DeepClone());
        }

        JsonObject metadata = item.Child("metadata"), known = stored.Child("metadata");
        foreach (var field in _serverOwnedMetadata)
        {
            metadata.Put(field, known[field]?.DeepClone());
        }

        metadata["uid"] ??= known["uid"]?.DeepClone();
    }

    /// <summary>A Deployment's annotations count, because its controller copies them to the ReplicaSet.</summary>
    private static bool StartsGeneration(KubeObject current, KubeObject next) =>
        !current.Spec.SameAs(next.Spec)
        || (current.Kind == Kinds.Deployment && !current.Json.At("metadata", "annotations").SameAs(next.Json.At("metadata", "annotations")));

    private static bool HasFinalizers(KubeObject item) => item.Json.Items("metadata", "finalizers").Any();

    private static void CheckPrecondition(ObjectKey key, string field, string? wanted, string actual)
    {
        if (wanted is not null && wanted != actual)
        {
            throw ApiException.Conflict(key, $"Precondition failed: {field} in precondition: {wanted}, {field} in object meta: {actual}");
        }
    }
}

/// <param name="StatusOnly">The write goes to the <c>status</c> subresource.</param>
internal readonly record struct WriteOptions(Origin Origin, bool StatusOnly = false, bool DryRun = false);
